<?xml version='1.0' encoding='UTF-8'?>
<net xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.20" junctionCornerDetail="3" limitTurnSpeed="5.50" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,0.00" convBoundary="-923.87,-135.20,886.13,135.20" origBoundary="-923.87,-135.20,886.13,135.20" projParameter="+proj=tmerc +lon_0=116.4094 +lat_0=39.9000 +ellps=WGS84 +units=m"/>

    <edge id=":-r0_1_0" function="internal">
        <lane id=":-r0_1_0_0" index="0" allow="bus" speed="13.89" length="8.20" shape="-543.07,-9.59 -535.07,-9.59"/>
        <lane id=":-r0_1_0_1" index="1" allow="passenger" speed="13.89" length="8.20" shape="-543.07,-6.39 -535.07,-6.39"/>
        <lane id=":-r0_1_0_2" index="2" allow="passenger" speed="13.89" length="8.20" shape="-543.07,-3.19 -535.07,-3.19"/>
        <lane id=":-r0_1_0_3" index="3" allow="passenger" speed="13.89" length="8.20" shape="-543.07,-3.19 -540.61,-2.69 -539.07,-1.59 -537.53,-0.49 -535.07,0.01"/>
    </edge>
    <edge id=":-r1_1_0" function="internal">
        <lane id=":-r1_1_0_0" index="0" allow="passenger bus" speed="13.89" length="8.27" shape="-264.67,6.38 -272.67,6.38"/>
        <lane id=":-r1_1_0_1" index="1" allow="passenger bus" speed="13.89" length="8.27" shape="-264.67,3.18 -272.67,3.18"/>
        <lane id=":-r1_1_0_2" index="2" allow="passenger bus" speed="13.89" length="8.27" shape="-264.67,3.18 -267.13,2.68 -268.67,1.58 -270.21,0.48 -272.67,-0.02"/>
    </edge>
    <edge id=":j0_0" function="internal">
        <lane id=":j0_0_0" index="0" allow="passenger bus" speed="6.51" length="9.03" shape="-410.27,12.00 -410.62,9.55 -411.67,7.80 -413.42,6.75 -415.87,6.40"/>
    </edge>
    <edge id=":j0_1" function="internal">
        <lane id=":j0_1_0" index="0" allow="passenger bus" speed="13.89" length="27.20" shape="-410.27,12.00 -410.27,-15.20"/>
        <lane id=":j0_1_1" index="1" allow="passenger bus" speed="13.89" length="27.20" shape="-407.07,12.00 -407.07,-15.20"/>
    </edge>
    <edge id=":j0_3" function="internal">
        <lane id=":j0_3_0" index="0" allow="passenger" speed="9.84" length="21.99" shape="-403.87,12.00 -403.12,5.35 -400.87,0.60 -397.12,-2.25 -391.87,-3.20"/>
    </edge>
    <edge id=":j0_4" function="internal">
        <lane id=":j0_4_0" index="0" allow="passenger bus" speed="6.51" length="9.03" shape="-391.87,6.40 -394.32,6.75 -396.07,7.80 -397.12,9.55 -397.47,12.00"/>
    </edge>
    <edge id=":j0_5" function="internal">
        <lane id=":j0_5_0" index="0" allow="passenger bus" speed="13.89" length="24.00" shape="-391.87,6.40 -415.87,6.40"/>
        <lane id=":j0_5_1" index="1" allow="passenger bus" speed="13.89" length="24.00" shape="-391.87,3.20 -415.87,3.20"/>
    </edge>
    <edge id=":j0_7" function="internal">
        <lane id=":j0_7_0" index="0" allow="passenger bus" speed="10.36" length="24.51" shape="-391.87,-0.00 -398.52,-0.95 -403.27,-3.80 -406.12,-8.55 -407.07,-15.20"/>
    </edge>
    <edge id=":j0_8" function="internal">
        <lane id=":j0_8_0" index="0" allow="passenger" speed="7.33" length="11.73" shape="-397.47,-15.20 -397.12,-11.35 -396.07,-8.60 -394.32,-6.95 -391.87,-6.40"/>
    </edge>
    <edge id=":j0_9" function="internal">
        <lane id=":j0_9_0" index="0" allow="passenger bus" speed="13.89" length="27.20" shape="-397.47,-15.20 -397.47,12.00"/>
        <lane id=":j0_9_1" index="1" allow="passenger bus" speed="13.89" length="27.20" shape="-400.67,-15.20 -400.67,12.00"/>
    </edge>
    <edge id=":j0_11" function="internal">
        <lane id=":j0_11_0" index="0" allow="passenger bus" speed="10.41" length="24.73" shape="-403.87,-15.20 -404.62,-7.15 -406.87,-1.40 -410.62,2.05 -415.87,3.20"/>
    </edge>
    <edge id=":j0_12" function="internal">
        <lane id=":j0_12_0" index="0" allow="bus" speed="13.89" length="24.00" shape="-415.87,-9.60 -391.87,-9.60"/>
    </edge>
    <edge id=":j0_13" function="internal">
        <lane id=":j0_13_0" index="0" allow="passenger" speed="7.33" length="2.51" shape="-415.87,-6.40 -413.42,-6.95"/>
    </edge>
    <edge id=":j0_14" function="internal">
        <lane id=":j0_14_0" index="0" allow="passenger" speed="13.89" length="24.00" shape="-415.87,-6.40 -391.87,-6.40"/>
        <lane id=":j0_14_1" index="1" allow="passenger" speed="13.89" length="24.00" shape="-415.87,-3.20 -391.87,-3.20"/>
    </edge>
    <edge id=":j0_16" function="internal">
        <lane id=":j0_16_0" index="0" allow="passenger" speed="9.84" length="21.99" shape="-415.87,0.00 -409.22,0.75 -404.47,3.00 -401.62,6.75 -400.67,12.00"/>
    </edge>
    <edge id=":j0_17" function="internal">
        <lane id=":j0_17_0" index="0" allow="passenger" speed="7.33" length="9.22" shape="-413.42,-6.95 -411.67,-8.60 -410.62,-11.35 -410.27,-15.20"/>
    </edge>
    <edge id=":r1_1_0" function="internal">
        <lane id=":r1_1_0_0" index="0" allow="bus" speed="13.89" length="8.27" shape="-107.87,-9.63 -105.41,-9.13 -103.87,-8.03 -102.33,-6.93 -99.87,-6.43"/>
        <lane id=":r1_1_0_1" index="1" allow="passenger" speed="13.89" length="8.27" shape="-107.87,-6.43 -99.87,-6.43"/>
        <lane id=":r1_1_0_2" index="2" allow="passenger" speed="13.89" length="8.27" shape="-107.87,-3.23 -99.87,-3.23"/>
    </edge>

    <edge id="-r0.0" from="j1" to="-r0_1" priority="2" length="372.80" shape="-923.87,-1.54 -539.07,-1.59">
        <lane id="-r0.0_0" index="0" allow="bus" speed="13.89" length="372.80" shape="-923.87,-9.54 -543.07,-9.59">
            <param key="salpbus.max_speed_mps" value="13.8889"/>
            <param key="salpbus.min_speed_mps" value="6.9444"/>
        </lane>
        <lane id="-r0.0_1" index="1" allow="passenger" speed="13.89" length="372.80" shape="-923.87,-6.34 -543.07,-6.39"/>
        <lane id="-r0.0_2" index="2" allow="passenger" speed="13.89" length="372.80" shape="-923.87,-3.14 -543.07,-3.19"/>
    </edge>
    <edge id="-r0.1" from="-r0_1" to="j0" priority="2" length="116.00" shape="-539.07,1.61 -403.87,1.60">
        <lane id="-r0.1_0" index="0" allow="bus" speed="13.89" length="116.00" shape="-535.07,-9.59 -415.87,-9.60">
            <param key="salpbus.max_speed_mps" value="13.8889"/>
            <param key="salpbus.min_speed_mps" value="6.9444"/>
        </lane>
        <lane id="-r0.1_1" index="1" allow="passenger" speed="13.89" length="116.00" shape="-535.07,-6.39 -415.87,-6.40"/>
        <lane id="-r0.1_2" index="2" allow="passenger" speed="13.89" length="116.00" shape="-535.07,-3.19 -415.87,-3.20"/>
        <lane id="-r0.1_3" index="3" allow="passenger" speed="13.89" length="116.00" shape="-535.07,0.01 -415.87,0.00"/>
    </edge>
    <edge id="-r1.0" from="j28" to="-r1_1" priority="2" length="1142.80" shape="886.13,1.47 -268.67,1.58">
        <lane id="-r1.0_0" index="0" allow="passenger bus" speed="13.89" length="1142.80" shape="886.13,6.27 -264.67,6.38"/>
        <lane id="-r1.0_1" index="1" allow="passenger bus" speed="13.89" length="1142.80" shape="886.13,3.07 -264.67,3.18"/>
    </edge>
    <edge id="-r1.1" from="-r1_1" to="j0" priority="2" length="116.00" shape="-268.67,-1.62 -403.87,-1.60">
        <lane id="-r1.1_0" index="0" allow="passenger bus" speed="13.89" length="116.00" shape="-272.67,6.38 -391.87,6.40"/>
        <lane id="-r1.1_1" index="1" allow="passenger bus" speed="13.89" length="116.00" shape="-272.67,3.18 -391.87,3.20"/>
        <lane id="-r1.1_2" index="2" allow="passenger bus" speed="13.89" length="116.00" shape="-272.67,-0.02 -391.87,-0.00"/>
    </edge>
    <edge id="-x0.1" from="j0" to="x0.1_out" priority="1" length="15.00" shape="-402.27,0.00 -402.26,45.20">
        <lane id="-x0.1_0" index="0" allow="passenger bus" speed="13.89" length="15.00" shape="-397.47,12.00 -397.46,45.20"/>
        <lane id="-x0.1_1" index="1" allow="passenger bus" speed="13.89" length="15.00" shape="-400.67,12.00 -400.66,45.20"/>
    </edge>
    <edge id="-x0.3" from="j0" to="x0.3_out" priority="1" length="15.00" shape="-405.47,0.00 -405.47,-45.20">
        <lane id="-x0.3_0" index="0" allow="passenger bus" speed="13.89" length="15.00" shape="-410.27,-15.20 -410.27,-45.20"/>
        <lane id="-x0.3_1" index="1" allow="passenger bus" speed="13.89" length="15.00" shape="-407.07,-15.20 -407.07,-45.20"/>
    </edge>
    <edge id="r0.0" from="j0" to="j1" priority="1" length="496.80" shape="-403.87,1.60 -923.87,1.66">
        <lane id="r0.0_0" index="0" allow="passenger bus" speed="13.89" length="496.80" shape="-415.87,6.40 -923.87,6.46"/>
        <lane id="r0.0_1" index="1" allow="passenger bus" speed="13.89" length="496.80" shape="-415.87,3.20 -923.87,3.26"/>
    </edge>
    <edge id="r1.0" from="j0" to="r1_1" priority="1" length="280.80" shape="-403.87,-1.60 -103.87,-1.63">
        <lane id="r1.0_0" index="0" allow="bus" speed="13.89" length="280.80" shape="-391.87,-9.60 -107.87,-9.63">
            <param key="salpbus.max_speed_mps" value="13.8889"/>
            <param key="salpbus.min_speed_mps" value="6.9444"/>
        </lane>
        <lane id="r1.0_1" index="1" allow="passenger" speed="13.89" length="280.80" shape="-391.87,-6.40 -107.87,-6.43"/>
        <lane id="r1.0_2" index="2" allow="passenger" speed="13.89" length="280.80" shape="-391.87,-3.20 -107.87,-3.23"/>
    </edge>
    <edge id="r1.1" from="r1_1" to="j28" priority="1" length="978.00" shape="-103.87,-1.63 886.13,-1.73">
        <lane id="r1.1_0" index="0" allow="passenger bus" speed="13.89" length="978.00" shape="-99.87,-6.43 886.13,-6.53"/>
        <lane id="r1.1_1" index="1" allow="passenger bus" speed="13.89" length="978.00" shape="-99.87,-3.23 886.13,-3.33"/>
    </edge>
    <edge id="x0.1" from="x0.1_in" to="j0" priority="2" length="120.00" shape="-402.25,135.20 -402.27,0.00">
        <lane id="x0.1_0" index="0" allow="passenger bus" speed="13.89" length="120.00" shape="-410.25,135.20 -410.27,12.00"/>
        <lane id="x0.1_1" index="1" allow="passenger bus" speed="13.89" length="120.00" shape="-407.05,135.20 -407.07,12.00"/>
        <lane id="x0.1_2" index="2" allow="passenger bus" speed="13.89" length="120.00" shape="-403.85,135.20 -403.87,12.00"/>
    </edge>
    <edge id="x0.3" from="x0.3_in" to="j0" priority="2" length="120.00" shape="-405.48,-135.20 -405.47,0.00">
        <lane id="x0.3_0" index="0" allow="passenger bus" speed="13.89" length="120.00" shape="-397.48,-135.20 -397.47,-15.20"/>
        <lane id="x0.3_1" index="1" allow="passenger bus" speed="13.89" length="120.00" shape="-400.68,-135.20 -400.67,-15.20"/>
        <lane id="x0.3_2" index="2" allow="passenger bus" speed="13.89" length="120.00" shape="-403.88,-135.20 -403.87,-15.20"/>
    </edge>

    <tlLogic id="J0" type="static" programID="0" offset="0">
        <phase duration="20" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
        <phase duration="3" state="rrryrrryrrrrrrrrr"/>
        <phase duration="60" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
        <phase duration="3" state="yyyryyyryrrrrrrrr"/>
        <phase duration="20" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
        <phase duration="3" state="rrrrrrrrryrrrryrr"/>
        <phase duration="38" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
        <phase duration="3" state="rrrrrrrrrryyyyryy"/>
        <param key="salpbus.cars_per_h.0" value="0:4.8"/>
        <param key="salpbus.cars_per_h.2" value="0:19.2"/>
        <param key="salpbus.cars_per_h.4" value="0:4.8"/>
        <param key="salpbus.cars_per_h.6" value="0:19.2"/>
        <param key="salpbus.lane_cars_per_h.0" value="0:2.4"/>
        <param key="salpbus.lane_cars_per_h.2" value="0:4.8"/>
        <param key="salpbus.lane_cars_per_h.4" value="0:2.4"/>
        <param key="salpbus.lane_cars_per_h.6" value="0:4.8"/>
        <param key="salpbus.max_red_s" value="137"/>
        <param key="salpbus.min_green_s" value="10"/>
    </tlLogic>

    <junction id="-r0_1" type="priority" x="-539.07" y="0.01" incLanes="-r0.0_0 -r0.0_1 -r0.0_2" intLanes=":-r0_1_0_0 :-r0_1_0_1 :-r0_1_0_2 :-r0_1_0_3" shape="-535.07,1.61 -535.07,-11.19 -543.07,-11.19 -543.07,-1.59 -540.61,-1.09 -537.53,1.11">
        <request index="0" response="0000" foes="0000" cont="0"/>
        <request index="1" response="0000" foes="0000" cont="0"/>
        <request index="2" response="0000" foes="0000" cont="0"/>
        <request index="3" response="0000" foes="0000" cont="0"/>
    </junction>
    <junction id="-r1_1" type="priority" x="-268.67" y="-0.02" incLanes="-r1.0_0 -r1.0_1" intLanes=":-r1_1_0_0 :-r1_1_0_1 :-r1_1_0_2" shape="-264.67,7.98 -264.67,1.58 -267.13,1.08 -270.21,-1.12 -272.67,-1.62 -272.67,7.98">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="j0" type="traffic_light" x="-403.87" y="-0.00" incLanes="x0.1_0 x0.1_1 x0.1_2 -r1.1_0 -r1.1_1 -r1.1_2 x0.3_0 x0.3_1 x0.3_2 -r0.1_0 -r0.1_1 -r0.1_2 -r0.1_3" intLanes=":j0_0_0 :j0_1_0 :j0_1_1 :j0_3_0 :j0_4_0 :j0_5_0 :j0_5_1 :j0_7_0 :j0_8_0 :j0_9_0 :j0_9_1 :j0_11_0 :j0_12_0 :j0_17_0 :j0_14_0 :j0_14_1 :j0_16_0" shape="-411.87,12.00 -395.87,12.00 -394.87,9.00 -393.62,8.25 -391.87,8.00 -391.87,-11.20 -394.87,-12.20 -395.62,-13.45 -395.87,-15.20 -411.87,-15.20 -412.87,-12.20 -414.12,-11.45 -415.87,-11.20 -415.87,8.00 -412.87,9.00 -412.12,10.25" rightOfWay="edgePriority">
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
    <junction id="j1" type="dead_end" x="-923.87" y="0.06" incLanes="r0.0_0 r0.0_1" intLanes="" shape="-923.87,-1.54 -923.87,8.06 -923.87,1.66" rightOfWay="edgePriority"/>
    <junction id="j28" type="dead_end" x="886.13" y="-0.13" incLanes="r1.1_0 r1.1_1" intLanes="" shape="886.13,1.47 886.13,-8.13 886.13,-1.73" rightOfWay="edgePriority"/>
    <junction id="r1_1" type="priority" x="-103.87" y="-0.03" incLanes="r1.0_0 r1.0_1 r1.0_2" intLanes=":r1_1_0_0 :r1_1_0_1 :r1_1_0_2" shape="-99.87,-1.63 -99.87,-8.03 -102.33,-8.53 -105.41,-10.73 -107.87,-11.23 -107.87,-1.63">
        <request index="0" response="000" foes="010" cont="0"/>
        <request index="1" response="001" foes="001" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="x0.1_in" type="dead_end" x="-403.85" y="135.20" incLanes="" intLanes="" shape="-402.25,135.20 -411.85,135.20"/>
    <junction id="x0.1_out" type="dead_end" x="-403.86" y="45.20" incLanes="-x0.1_0 -x0.1_1" intLanes="" shape="-395.86,45.20 -402.26,45.20"/>
    <junction id="x0.3_in" type="dead_end" x="-403.88" y="-135.20" incLanes="" intLanes="" shape="-405.48,-135.20 -395.88,-135.20"/>
    <junction id="x0.3_out" type="dead_end" x="-403.87" y="-45.20" incLanes="-x0.3_0 -x0.3_1" intLanes="" shape="-411.87,-45.20 -405.47,-45.20"/>

    <junction id=":j0_17_0" type="internal" x="-413.42" y="-6.95" incLanes=":j0_13_0 -r0.1_0" intLanes=":j0_1_0 :j0_1_1 :j0_7_0 :j0_12_0"/>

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