<?xml version='1.0' encoding='UTF-8'?>
<net xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.20" junctionCornerDetail="3" limitTurnSpeed="5.50" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,0.00" convBoundary="-521.94,-135.20,458.06,135.20" origBoundary="-521.94,-135.20,458.06,135.20" projParameter="+proj=tmerc +lon_0=116.4047 +lat_0=39.9000 +ellps=WGS84 +units=m"/>

    <edge id=":-r0_1_0" function="internal">
        <lane id=":-r0_1_0_0" index="0" allow="bus" speed="13.89" length="8.20" shape="-341.13,-9.59 -333.13,-9.59"/>
        <lane id=":-r0_1_0_1" index="1" allow="passenger" speed="13.89" length="8.20" shape="-341.13,-6.39 -333.13,-6.39"/>
        <lane id=":-r0_1_0_2" index="2" allow="passenger" speed="13.89" length="8.20" shape="-341.13,-3.19 -333.13,-3.19"/>
        <lane id=":-r0_1_0_3" index="3" allow="passenger" speed="13.89" length="8.20" shape="-341.13,-3.19 -338.67,-2.69 -337.13,-1.59 -335.59,-0.49 -333.13,0.01"/>
    </edge>
    <edge id=":-r1_1_0" function="internal">
        <lane id=":-r1_1_0_0" index="0" allow="passenger bus" speed="13.89" length="8.27" shape="-62.73,6.39 -70.73,6.39"/>
        <lane id=":-r1_1_0_1" index="1" allow="passenger bus" speed="13.89" length="8.27" shape="-62.73,3.19 -70.73,3.19"/>
        <lane id=":-r1_1_0_2" index="2" allow="passenger bus" speed="13.89" length="8.27" shape="-62.73,3.19 -65.19,2.69 -66.73,1.59 -68.27,0.49 -70.73,-0.01"/>
    </edge>
    <edge id=":j0_0" function="internal">
        <lane id=":j0_0_0" index="0" allow="passenger bus" speed="6.51" length="9.03" shape="-208.33,12.00 -208.68,9.55 -209.73,7.80 -211.48,6.75 -213.93,6.40"/>
    </edge>
    <edge id=":j0_1" function="internal">
        <lane id=":j0_1_0" index="0" allow="passenger bus" speed="13.89" length="27.20" shape="-208.33,12.00 -208.33,-15.20"/>
        <lane id=":j0_1_1" index="1" allow="passenger bus" speed="13.89" length="27.20" shape="-205.13,12.00 -205.13,-15.20"/>
    </edge>
    <edge id=":j0_3" function="internal">
        <lane id=":j0_3_0" index="0" allow="passenger" speed="9.84" length="21.99" shape="-201.93,12.00 -201.18,5.35 -198.93,0.60 -195.18,-2.25 -189.93,-3.20"/>
    </edge>
    <edge id=":j0_4" function="internal">
        <lane id=":j0_4_0" index="0" allow="passenger bus" speed="6.51" length="9.03" shape="-189.93,6.40 -192.38,6.75 -194.13,7.80 -195.18,9.55 -195.53,12.00"/>
    </edge>
    <edge id=":j0_5" function="internal">
        <lane id=":j0_5_0" index="0" allow="passenger bus" speed="13.89" length="24.00" shape="-189.93,6.40 -213.93,6.40"/>
        <lane id=":j0_5_1" index="1" allow="passenger bus" speed="13.89" length="24.00" shape="-189.93,3.20 -213.93,3.20"/>
    </edge>
    <edge id=":j0_7" function="internal">
        <lane id=":j0_7_0" index="0" allow="passenger bus" speed="10.36" length="24.52" shape="-189.93,-0.00 -196.58,-0.95 -201.33,-3.80 -204.18,-8.55 -205.13,-15.20"/>
    </edge>
    <edge id=":j0_8" function="internal">
        <lane id=":j0_8_0" index="0" allow="passenger" speed="7.33" length="11.73" shape="-195.53,-15.20 -195.18,-11.35 -194.13,-8.60 -192.38,-6.95 -189.93,-6.40"/>
    </edge>
    <edge id=":j0_9" function="internal">
        <lane id=":j0_9_0" index="0" allow="passenger bus" speed="13.89" length="27.20" shape="-195.53,-15.20 -195.53,12.00"/>
        <lane id=":j0_9_1" index="1" allow="passenger bus" speed="13.89" length="27.20" shape="-198.73,-15.20 -198.73,12.00"/>
    </edge>
    <edge id=":j0_11" function="internal">
        <lane id=":j0_11_0" index="0" allow="passenger bus" speed="10.41" length="24.73" shape="-201.93,-15.20 -202.68,-7.15 -204.93,-1.40 -208.68,2.05 -213.93,3.20"/>
    </edge>
    <edge id=":j0_12" function="internal">
        <lane id=":j0_12_0" index="0" allow="bus" speed="13.89" length="24.00" shape="-213.93,-9.60 -189.93,-9.60"/>
    </edge>
    <edge id=":j0_13" function="internal">
        <lane id=":j0_13_0" index="0" allow="passenger" speed="7.33" length="2.51" shape="-213.93,-6.40 -211.48,-6.95"/>
    </edge>
    <edge id=":j0_14" function="internal">
        <lane id=":j0_14_0" index="0" allow="passenger" speed="13.89" length="24.00" shape="-213.93,-6.40 -189.93,-6.40"/>
        <lane id=":j0_14_1" index="1" allow="passenger" speed="13.89" length="24.00" shape="-213.93,-3.20 -189.93,-3.20"/>
    </edge>
    <edge id=":j0_16" function="internal">
        <lane id=":j0_16_0" index="0" allow="passenger" speed="9.84" length="22.00" shape="-213.93,0.00 -207.28,0.75 -202.53,3.00 -199.68,6.75 -198.73,12.00"/>
    </edge>
    <edge id=":j0_17" function="internal">
        <lane id=":j0_17_0" index="0" allow="passenger" speed="7.33" length="9.21" shape="-211.48,-6.95 -209.73,-8.60 -208.68,-11.35 -208.33,-15.20"/>
    </edge>
    <edge id=":r1_1_0" function="internal">
        <lane id=":r1_1_0_0" index="0" allow="bus" speed="13.89" length="8.27" shape="194.06,-9.62 196.52,-9.12 198.06,-8.02 199.60,-6.92 202.06,-6.42"/>
        <lane id=":r1_1_0_1" index="1" allow="passenger" speed="13.89" length="8.27" shape="194.06,-6.42 202.06,-6.42"/>
        <lane id=":r1_1_0_2" index="2" allow="passenger" speed="13.89" length="8.27" shape="194.06,-3.22 202.06,-3.22"/>
    </edge>

    <edge id="-r0.0" from="j1" to="-r0_1" priority="2" length="172.80" shape="-521.94,-1.58 -337.13,-1.59">
        <lane id="-r0.0_0" index="0" allow="bus" speed="13.89" length="172.80" shape="-521.94,-9.58 -341.13,-9.59">
            <param key="salpbus.max_speed_mps" value="13.8889"/>
            <param key="salpbus.min_speed_mps" value="6.9444"/>
        </lane>
        <lane id="-r0.0_1" index="1" allow="passenger" speed="13.89" length="172.80" shape="-521.94,-6.38 -341.13,-6.39"/>
        <lane id="-r0.0_2" index="2" allow="passenger" speed="13.89" length="172.80" shape="-521.94,-3.18 -341.13,-3.19"/>
    </edge>
    <edge id="-r0.1" from="-r0_1" to="j0" priority="2" length="116.00" shape="-337.13,1.61 -201.93,1.60">
        <lane id="-r0.1_0" index="0" allow="bus" speed="13.89" length="116.00" shape="-333.13,-9.59 -213.93,-9.60">
            <param key="salpbus.max_speed_mps" value="13.8889"/>
            <param key="salpbus.min_speed_mps" value="6.9444"/>
        </lane>
        <lane id="-r0.1_1" index="1" allow="passenger" speed="13.89" length="116.00" shape="-333.13,-6.39 -213.93,-6.40"/>
        <lane id="-r0.1_2" index="2" allow="passenger" speed="13.89" length="116.00" shape="-333.13,-3.19 -213.93,-3.20"/>
        <lane id="-r0.1_3" index="3" allow="passenger" speed="13.89" length="116.00" shape="-333.13,0.01 -213.93,0.00"/>
    </edge>
    <edge id="-r1.0" from="j15" to="-r1_1" priority="2" length="512.80" shape="458.06,1.56 -66.73,1.59">
        <lane id="-r1.0_0" index="0" allow="passenger bus" speed="13.89" length="512.80" shape="458.06,6.36 -62.73,6.39"/>
        <lane id="-r1.0_1" index="1" allow="passenger bus" speed="13.89" length="512.80" shape="458.06,3.16 -62.73,3.19"/>
    </edge>
    <edge id="-r1.1" from="-r1_1" to="j0" priority="2" length="116.00" shape="-66.73,-1.61 -201.93,-1.60">
        <lane id="-r1.1_0" index="0" allow="passenger bus" speed="13.89" length="116.00" shape="-70.73,6.39 -189.93,6.40"/>
        <lane id="-r1.1_1" index="1" allow="passenger bus" speed="13.89" length="116.00" shape="-70.73,3.19 -189.93,3.20"/>
        <lane id="-r1.1_2" index="2" allow="passenger bus" speed="13.89" length="116.00" shape="-70.73,-0.01 -189.93,-0.00"/>
    </edge>
    <edge id="-x0.1" from="j0" to="x0.1_out" priority="1" length="15.00" shape="-200.33,0.00 -200.33,45.20">
        <lane id="-x0.1_0" index="0" allow="passenger bus" speed="13.89" length="15.00" shape="-195.53,12.00 -195.53,45.20"/>
        <lane id="-x0.1_1" index="1" allow="passenger bus" speed="13.89" length="15.00" shape="-198.73,12.00 -198.73,45.20"/>
    </edge>
    <edge id="-x0.3" from="j0" to="x0.3_out" priority="1" length="15.00" shape="-203.53,0.00 -203.54,-45.20">
        <lane id="-x0.3_0" index="0" allow="passenger bus" speed="13.89" length="15.00" shape="-208.33,-15.20 -208.34,-45.20"/>
        <lane id="-x0.3_1" index="1" allow="passenger bus" speed="13.89" length="15.00" shape="-205.13,-15.20 -205.14,-45.20"/>
    </edge>
    <edge id="r0.0" from="j0" to="j1" priority="1" length="296.80" shape="-201.93,1.60 -521.94,1.62">
        <lane id="r0.0_0" index="0" allow="passenger bus" speed="13.89" length="296.80" shape="-213.93,6.40 -521.94,6.42"/>
        <lane id="r0.0_1" index="1" allow="passenger bus" speed="13.89" length="296.80" shape="-213.93,3.20 -521.94,3.22"/>
    </edge>
    <edge id="r1.0" from="j0" to="r1_1" priority="1" length="380.80" shape="-201.93,-1.60 198.06,-1.62">
        <lane id="r1.0_0" index="0" allow="bus" speed="13.89" length="380.80" shape="-189.93,-9.60 194.06,-9.62">
            <param key="salpbus.max_speed_mps" value="13.8889"/>
            <param key="salpbus.min_speed_mps" value="6.9444"/>
        </lane>
        <lane id="r1.0_1" index="1" allow="passenger" speed="13.89" length="380.80" shape="-189.93,-6.40 194.06,-6.42"/>
        <lane id="r1.0_2" index="2" allow="passenger" speed="13.89" length="380.80" shape="-189.93,-3.20 194.06,-3.22"/>
    </edge>
    <edge id="r1.1" from="r1_1" to="j15" priority="1" length="248.00" shape="198.06,-1.62 458.06,-1.64">
        <lane id="r1.1_0" index="0" allow="passenger bus" speed="13.89" length="248.00" shape="202.06,-6.42 458.06,-6.44"/>
        <lane id="r1.1_1" index="1" allow="passenger bus" speed="13.89" length="248.00" shape="202.06,-3.22 458.06,-3.24"/>
    </edge>
    <edge id="x0.1" from="x0.1_in" to="j0" priority="2" length="120.00" shape="-200.33,135.20 -200.33,0.00">
        <lane id="x0.1_0" index="0" allow="passenger bus" speed="13.89" length="120.00" shape="-208.33,135.20 -208.33,12.00"/>
        <lane id="x0.1_1" index="1" allow="passenger bus" speed="13.89" length="120.00" shape="-205.13,135.20 -205.13,12.00"/>
        <lane id="x0.1_2" index="2" allow="passenger bus" speed="13.89" length="120.00" shape="-201.93,135.20 -201.93,12.00"/>
    </edge>
    <edge id="x0.3" from="x0.3_in" to="j0" priority="2" length="120.00" shape="-203.54,-135.20 -203.53,0.00">
        <lane id="x0.3_0" index="0" allow="passenger bus" speed="13.89" length="120.00" shape="-195.54,-135.20 -195.53,-15.20"/>
        <lane id="x0.3_1" index="1" allow="passenger bus" speed="13.89" length="120.00" shape="-198.74,-135.20 -198.73,-15.20"/>
        <lane id="x0.3_2" index="2" allow="passenger bus" speed="13.89" length="120.00" shape="-201.94,-135.20 -201.93,-15.20"/>
    </edge>

    <tlLogic id="J0" type="static" programID="0" offset="0">
        <phase duration="31" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
        <phase duration="3" state="rrryrrryrrrrrrrrr"/>
        <phase duration="61" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
        <phase duration="3" state="yyyryyyryrrrrrrrr"/>
        <phase duration="15" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
        <phase duration="3" state="rrrrrrrrryrrrryrr"/>
        <phase duration="31" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
        <phase duration="3" state="rrrrrrrrrryyyyryy"/>
        <param key="salpbus.cars_per_h.0" value="0:4.8"/>
        <param key="salpbus.cars_per_h.2" value="0:19.2"/>
        <param key="salpbus.cars_per_h.4" value="0:2.4"/>
        <param key="salpbus.cars_per_h.6" value="0:9.6"/>
        <param key="salpbus.lane_cars_per_h.0" value="0:2.4"/>
        <param key="salpbus.lane_cars_per_h.2" value="0:4.8"/>
        <param key="salpbus.lane_cars_per_h.4" value="0:1.2"/>
        <param key="salpbus.lane_cars_per_h.6" value="0:2.4"/>
        <param key="salpbus.max_red_s" value="137"/>
        <param key="salpbus.min_green_s" value="10"/>
    </tlLogic>

    <junction id="-r0_1" type="priority" x="-337.13" y="0.01" incLanes="-r0.0_0 -r0.0_1 -r0.0_2" intLanes=":-r0_1_0_0 :-r0_1_0_1 :-r0_1_0_2 :-r0_1_0_3" shape="-333.13,1.61 -333.13,-11.19 -341.13,-11.19 -341.13,-1.59 -338.67,-1.09 -335.59,1.11">
        <request index="0" response="0000" foes="0000" cont="0"/>
        <request index="1" response="0000" foes="0000" cont="0"/>
        <request index="2" response="0000" foes="0000" cont="0"/>
        <request index="3" response="0000" foes="0000" cont="0"/>
    </junction>
    <junction id="-r1_1" type="priority" x="-66.73" y="-0.01" incLanes="-r1.0_0 -r1.0_1" intLanes=":-r1_1_0_0 :-r1_1_0_1 :-r1_1_0_2" shape="-62.73,7.99 -62.73,1.59 -65.19,1.09 -68.27,-1.11 -70.73,-1.61 -70.73,7.99">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="j0" type="traffic_light" x="-201.93" y="-0.00" incLanes="x0.1_0 x0.1_1 x0.1_2 -r1.1_0 -r1.1_1 -r1.1_2 x0.3_0 x0.3_1 x0.3_2 -r0.1_0 -r0.1_1 -r0.1_2 -r0.1_3" intLanes=":j0_0_0 :j0_1_0 :j0_1_1 :j0_3_0 :j0_4_0 :j0_5_0 :j0_5_1 :j0_7_0 :j0_8_0 :j0_9_0 :j0_9_1 :j0_11_0 :j0_12_0 :j0_17_0 :j0_14_0 :j0_14_1 :j0_16_0" shape="-209.93,12.00 -193.93,12.00 -192.93,9.00 -191.68,8.25 -189.93,8.00 -189.93,-11.20 -192.93,-12.20 -193.68,-13.45 -193.93,-15.20 -209.93,-15.20 -210.93,-12.20 -212.18,-11.45 -213.93,-11.20 -213.93,8.00 -210.93,9.00 -210.18,10.25" rightOfWay="edgePriority">
        <request index="0" response="00000000001100000" foes="00000000001100000" cont="0"/>
        <request index="1" response="01111000000000000" foes="11111100011100000" cont="0"/>
        <request index="2" response="01101000000000000" foes="11111100011100000" cont="0"/>
        <request index="3" response="11100011001100000" foes="11100011011100000" cont="0"/>
        <request index="4" response="00000011000000000" foes="00000011000000000" cont="0"/>
        <request index="5" response="00000000000000110" foes="10000111000001111" cont="0"/>
        <request index="6" response="00000000000000110" foes="10000111000001111" cont="0"/>
        <request index="7" response="01101011000001110" foes="01101111000001110" cont="0"/>
        <request index="8" response="01101000000000000" foes="01101000000000000" cont="0"/>
        <request index="9" response="00000000001100000" foes="11101000011111000" cont="0"/>
        <request index="10" response="00000000001100000" foes="11101000011111000" cont="0"/>
        <request index="11" response="01101000011100110" foes="11101000011100110" cont="0"/>
        <request index="12" response="00000011000000000" foes="00010111110000110" cont="0"/>
        <request index="13" response="00001000000000110" foes="00001000000000110" cont="1"/>
        <request index="14" response="00000011000000000" foes="00000111110001110" cont="0"/>
        <request index="15" response="00000011000000000" foes="00000111110001110" cont="0"/>
        <request index="16" response="00000111001100110" foes="00000111001101110" cont="0"/>
    </junction>
    <junction id="j1" type="dead_end" x="-521.94" y="0.02" incLanes="r0.0_0 r0.0_1" intLanes="" shape="-521.94,-1.58 -521.94,8.02 -521.94,1.62" rightOfWay="edgePriority"/>
    <junction id="j15" type="dead_end" x="458.06" y="-0.04" incLanes="r1.1_0 r1.1_1" intLanes="" shape="458.06,1.56 458.06,-8.04 458.06,-1.64" rightOfWay="edgePriority"/>
    <junction id="r1_1" type="priority" x="198.06" y="-0.02" incLanes="r1.0_0 r1.0_1 r1.0_2" intLanes=":r1_1_0_0 :r1_1_0_1 :r1_1_0_2" shape="202.06,-1.62 202.06,-8.02 199.60,-8.52 196.52,-10.72 194.06,-11.22 194.06,-1.62">
        <request index="0" response="000" foes="010" cont="0"/>
        <request index="1" response="001" foes="001" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="x0.1_in" type="dead_end" x="-201.93" y="135.20" incLanes="" intLanes="" shape="-200.33,135.20 -209.93,135.20"/>
    <junction id="x0.1_out" type="dead_end" x="-201.93" y="45.20" incLanes="-x0.1_0 -x0.1_1" intLanes="" shape="-193.93,45.20 -200.33,45.20"/>
    <junction id="x0.3_in" type="dead_end" x="-201.94" y="-135.20" incLanes="" intLanes="" shape="-203.54,-135.20 -193.94,-135.20"/>
    <junction id="x0.3_out" type="dead_end" x="-201.94" y="-45.20" incLanes="-x0.3_0 -x0.3_1" intLanes="" shape="-209.94,-45.20 -203.54,-45.20"/>

    <junction id=":j0_17_0" type="internal" x="-211.48" y="-6.95" incLanes=":j0_13_0 -r0.1_0" intLanes=":j0_1_0 :j0_1_1 :j0_7_0 :j0_12_0"/>

    <connection from="-r0.0" to="-r0.1" fromLane="0" toLane="0" via=":-r0_1_0_0" dir="s" state="M" visibility="60.00"/>
    <connection from="-r0.0" to="-r0.1" fromLane="1" toLane="1" via=":-r0_1_0_1" dir="s" state="M" visibility="60.00"/>
    <connection from="-r0.0" to="-r0.1" fromLane="2" toLane="2" via=":-r0_1_0_2" dir="s" state="M" visibility="60.00"/>
    <connection from="-r0.0" to="-r0.1" fromLane="2" toLane="3" via=":-r0_1_0_3" dir="s" state="M" visibility="60.00"/>
    <connection from="-r0.1" to="r1.0" fromLane="0" toLane="0" via=":j0_12_0" tl="J0" linkIndex="4" dir="s" state="o" visibility="60.00"/>
    <connection from="-r0.1" to="-x0.3" fromLane="1" toLane="0" via=":j0_13_0" tl="J0" linkIndex="8" dir="r" state="o" visibility="60.00"/>
    <connection from="-r0.1" to="r1.0" fromLane="1" toLane="1" via=":j0_14_0" tl="J0" linkIndex="5" dir="s" state="o" visibility="60.00"/>
    <connection from="-r0.1" to="r1.0" fromLane="2" toLane="2" via=":j0_14_1" tl="J0" linkIndex="6" dir="s" state="o" visibility="60.00"/>
    <connection from="-r0.1" to="-x0.1" fromLane="3" toLane="1" via=":j0_16_0" tl="J0" linkIndex="7" dir="l" state="o" visibility="60.00"/>
    <connection from="-r1.0" to="-r1.1" fromLane="0" toLane="0" via=":-r1_1_0_0" dir="s" state="M" visibility="60.00"/>
    <connection from="-r1.0" to="-r1.1" fromLane="1" toLane="1" via=":-r1_1_0_1" dir="s" state="M" visibility="60.00"/>
    <connection from="-r1.0" to="-r1.1" fromLane="1" toLane="2" via=":-r1_1_0_2" dir="s" state="M" visibility="60.00"/>
    <connection from="-r1.1" to="-x0.1" fromLane="0" toLane="0" via=":j0_4_0" tl="J0" linkIndex="2" dir="r" state="o" visibility="60.00"/>
    <connection from="-r1.1" to="r0.0" fromLane="0" toLane="0" via=":j0_5_0" tl="J0" linkIndex="0" dir="s" state="o" visibility="60.00"/>
    <connection from="-r1.1" to="r0.0" fromLane="1" toLane="1" via=":j0_5_1" tl="J0" linkIndex="1" dir="s" state="o" visibility="60.00"/>
    <connection from="-r1.1" to="-x0.3" fromLane="2" toLane="1" via=":j0_7_0" tl="J0" linkIndex="3" dir="l" state="o" visibility="60.00"/>
    <connection from="r1.0" to="r1.1" fromLane="0" toLane="0" pass="1" keepClear="0" allow="bus" via=":r1_1_0_0" dir="s" state="M" visibility="60.00"/>
    <connection from="r1.0" to="r1.1" fromLane="1" toLane="0" via=":r1_1_0_1" dir="s" state="m" visibility="60.00"/>
    <connection from="r1.0" to="r1.1" fromLane="2" toLane="1" keepClear="0" via=":r1_1_0_2" dir="s" state="m" visibility="60.00"/>
    <connection from="x0.1" to="r0.0" fromLane="0" toLane="0" via=":j0_0_0" tl="J0" linkIndex="10" dir="r" state="o" visibility="60.00"/>
    <connection from="x0.1" to="-x0.3" fromLane="0" toLane="0" via=":j0_1_0" tl="J0" linkIndex="11" dir="s" state="o" visibility="60.00"/>
    <connection from="x0.1" to="-x0.3" fromLane="1" toLane="1" via=":j0_1_1" tl="J0" linkIndex="12" dir="s" state="o" visibility="60.00"/>
    <connection from="x0.1" to="r1.0" fromLane="2" toLane="2" via=":j0_3_0" tl="J0" linkIndex="9" dir="l" state="o" visibility="60.00"/>
    <connection from="x0.3" to="r1.0" fromLane="0" toLane="1" via=":j0_8_0" tl="J0" linkIndex="13" dir="r" state="o" visibility="60.00"/>
    <connection from="x0.3" to="-x0.1" fromLane="0" toLane="0" via=":j0_9_0" tl="J0" linkIndex="15" dir="s" state="o" visibility="60.00"/>
    <connection from="x0.3" to="-x0.1" fromLane="1" toLane="1" via=":j0_9_1" tl="J0" linkIndex="16" dir="s" state="o" visibility="60.00"/>
    <connection from="x0.3" to="r0.0" fromLane="2" toLane="1" via=":j0_11_0" tl="J0" linkIndex="14" dir="l" state="o" visibility="60.00"/>

    <connection from=":-r0_1_0" to="-r0.1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":-r0_1_0" to="-r0.1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":-r0_1_0" to="-r0.1" fromLane="2" toLane="2" dir="s" state="M"/>
    <connection from=":-r0_1_0" to="-r0.1" fromLane="3" toLane="3" dir="s" state="M"/>
    <connection from=":-r1_1_0" to="-r1.1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":-r1_1_0" to="-r1.1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":-r1_1_0" to="-r1.1" fromLane="2" toLane="2" dir="s" state="M"/>
    <connection from=":j0_0" to="r0.0" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":j0_1" to="-x0.3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":j0_1" to="-x0.3" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":j0_3" to="r1.0" fromLane="0" toLane="2" dir="l" state="M"/>
    <connection from=":j0_4" to="-x0.1" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":j0_5" to="r0.0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":j0_5" to="r0.0" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":j0_7" to="-x0.3" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":j0_8" to="r1.0" fromLane="0" toLane="1" dir="r" state="M"/>
    <connection from=":j0_9" to="-x0.1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":j0_9" to="-x0.1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":j0_11" to="r0.0" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":j0_12" to="r1.0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":j0_13" to="-x0.3" fromLane="0" toLane="0" via=":j0_17_0" dir="r" state="m" visibility="60.00"/>
    <connection from=":j0_17" to="-x0.3" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":j0_14" to="r1.0" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":j0_14" to="r1.0" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":j0_16" to="-x0.1" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":r1_1_0" to="r1.1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":r1_1_0" to="r1.1" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from=":r1_1_0" to="r1.1" fromLane="2" toLane="1" dir="s" state="M"/>

</net>