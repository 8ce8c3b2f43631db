<?xml version="1.0" encoding="UTF-8"?>

<tripinfos xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/tripinfo_file.xsd">
    <tripinfo id="car#r0.0#0" depart="21150.00" departLane="r0.0_0" departPos="248.00" departSpeed="0.00" departDelay="0.00" arrival="21172.00" arrivalLane="r0.0_0" arrivalPos="496.80" arrivalSpeed="14.03" duration="22.00" routeLength="248.80" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="4.00" rerouteNo="0" devices="tripinfo_car#r0.0#0" vType="car" speedFactor="1.04" vaporized=""/>
    <tripinfo id="car#2" depart="21362.00" departLane="x0.1_0" departPos="5.10" departSpeed="11.11" departDelay="0.00" arrival="21414.00" arrivalLane="-x0.3_0" arrivalPos="15.00" arrivalSpeed="10.96" duration="52.00" routeLength="157.10" waitingTime="33.00" waitingCount="1" stopTime="0.00" timeLoss="37.82" rerouteNo="0" devices="tripinfo_car#2" vType="cross_street_car" speedFactor="0.80" vaporized=""/>
    <tripinfo id="car#1" depart="21346.00" departLane="x0.1_2" departPos="5.10" departSpeed="15.14" departDelay="0.00" arrival="21477.00" arrivalLane="r1.1_0" arrivalPos="978.00" arrivalSpeed="14.54" duration="131.00" routeLength="1403.96" waitingTime="29.00" waitingCount="1" stopTime="0.00" timeLoss="37.36" rerouteNo="0" devices="tripinfo_car#1" vType="cross_street_car" speedFactor="1.09" vaporized=""/>
    <tripinfo id="car#3" depart="21441.00" departLane="x0.3_0" departPos="5.10" departSpeed="14.58" departDelay="0.00" arrival="21564.00" arrivalLane="-x0.1_0" arrivalPos="15.00" arrivalSpeed="12.84" duration="123.00" routeLength="157.10" waitingTime="106.00" waitingCount="1" stopTime="0.00" timeLoss="111.97" rerouteNo="0" devices="tripinfo_car#3" vType="cross_street_car" speedFactor="1.05" vaporized=""/>
    <tripinfo id="car#4" depart="21468.00" departLane="x0.1_0" departPos="5.10" departSpeed="14.03" departDelay="0.00" arrival="21564.00" arrivalLane="-x0.3_0" arrivalPos="15.00" arrivalSpeed="12.81" duration="96.00" routeLength="157.10" waitingTime="78.00" waitingCount="1" stopTime="0.00" timeLoss="84.75" rerouteNo="0" devices="tripinfo_car#4" vType="cross_street_car" speedFactor="1.01" vaporized=""/>
    <tripinfo id="car#6" depart="21479.00" departLane="-r0.0_2" departPos="5.10" departSpeed="15.00" departDelay="0.00" arrival="21604.00" arrivalLane="r1.1_0" arrivalPos="978.00" arrivalSpeed="14.66" duration="125.00" routeLength="1782.97" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="5.57" rerouteNo="0" devices="tripinfo_car#6" vType="car" speedFactor="1.08" vaporized=""/>
    <tripinfo id="car#5" depart="21477.00" departLane="-r0.0_1" departPos="5.10" departSpeed="13.61" departDelay="0.00" arrival="21615.00" arrivalLane="r1.1_0" arrivalPos="978.00" arrivalSpeed="12.86" duration="138.00" routeLength="1782.97" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="6.53" rerouteNo="0" devices="tripinfo_car#5" vType="car" speedFactor="0.98" vaporized=""/>
    <tripinfo id="car#7" depart="21538.00" departLane="-r1.0_0" departPos="5.10" departSpeed="13.20" departDelay="0.00" arrival="21681.00" arrivalLane="r0.0_0" arrivalPos="496.80" arrivalSpeed="12.17" duration="143.00" routeLength="1782.77" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="7.12" rerouteNo="0" devices="tripinfo_car#7" vType="car" speedFactor="0.95" vaporized=""/>
    <personinfo id="p0" depart="21418.00" type="DEFAULT_PEDTYPE" speedFactor="1.02" duration="266.00" waitingTime="189.00" timeLoss="0.00" traveltime="77.00">
        <stop duration="0.00" arrival="21418.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="189.00" vehicle="A-0" depart="21607.00" arrival="21684.00" arrivalPos="96.00" duration="77.00" routeLength="794.07" timeLoss="0.00"/>
    </personinfo>
    <tripinfo id="car#10" depart="21653.00" departLane="x0.3_0" departPos="5.10" departSpeed="13.47" departDelay="0.00" arrival="21714.00" arrivalLane="-x0.1_0" arrivalPos="15.00" arrivalSpeed="12.16" duration="61.00" routeLength="157.10" waitingTime="44.00" waitingCount="1" stopTime="0.00" timeLoss="49.18" rerouteNo="0" devices="tripinfo_car#10" vType="cross_street_car" speedFactor="0.97" vaporized=""/>
    <tripinfo id="car#8" depart="21564.00" departLane="x0.3_2" departPos="5.10" departSpeed="13.20" departDelay="0.00" arrival="21730.00" arrivalLane="r0.0_0" arrivalPos="496.80" arrivalSpeed="12.04" duration="166.00" routeLength="636.43" waitingTime="108.00" waitingCount="1" stopTime="0.00" timeLoss="116.38" rerouteNo="0" devices="tripinfo_car#8" vType="cross_street_car" speedFactor="0.95" vaporized=""/>
    <tripinfo id="car#9" depart="21596.00" departLane="-r0.0_1" departPos="5.10" departSpeed="11.11" departDelay="0.00" arrival="21769.00" arrivalLane="r1.1_0" arrivalPos="978.00" arrivalSpeed="10.98" duration="173.00" routeLength="1782.97" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="11.74" rerouteNo="0" devices="tripinfo_car#9" vType="car" speedFactor="0.80" vaporized=""/>
    <personinfo id="p1" depart="21470.00" type="DEFAULT_PEDTYPE" speedFactor="0.94" duration="311.00" waitingTime="137.00" timeLoss="0.00" traveltime="174.00">
        <stop duration="0.00" arrival="21470.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="137.00" vehicle="A-0" depart="21607.00" arrival="21781.00" arrivalPos="896.00" duration="174.00" routeLength="1594.07" timeLoss="0.00"/>
    </personinfo>
    <personinfo id="p2" depart="21567.00" type="DEFAULT_PEDTYPE" speedFactor="0.92" duration="214.00" waitingTime="40.00" timeLoss="0.00" traveltime="174.00">
        <stop duration="0.00" arrival="21567.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="40.00" vehicle="A-0" depart="21607.00" arrival="21781.00" arrivalPos="896.00" duration="174.00" routeLength="1594.07" timeLoss="0.00"/>
    </personinfo>
    <personinfo id="p3" depart="21569.00" type="DEFAULT_PEDTYPE" speedFactor="0.88" duration="212.00" waitingTime="119.00" timeLoss="0.00" traveltime="93.00">
        <stop duration="0.00" arrival="21569.00" arrivalPos="75.50" actType="waiting"/>
        <ride waitingTime="119.00" vehicle="A-0" depart="21688.00" arrival="21781.00" arrivalPos="896.00" duration="93.00" routeLength="800.00" timeLoss="0.00"/>
    </personinfo>
    <personinfo id="p5" depart="21624.00" type="DEFAULT_PEDTYPE" speedFactor="0.98" duration="157.00" waitingTime="64.00" timeLoss="0.00" traveltime="93.00">
        <stop duration="0.00" arrival="21624.00" arrivalPos="75.50" actType="waiting"/>
        <ride waitingTime="64.00" vehicle="A-0" depart="21688.00" arrival="21781.00" arrivalPos="896.00" duration="93.00" routeLength="800.00" timeLoss="0.00"/>
    </personinfo>
    <tripinfo id="A-0" depart="21600.00" departLane="-r0.0_0" departPos="112.00" departSpeed="0.00" departDelay="0.00" arrival="21789.00" arrivalLane="r1.1_0" arrivalPos="896.00" arrivalSpeed="1.20" duration="189.00" routeLength="1594.07" waitingTime="0.00" waitingCount="0" stopTime="18.00" timeLoss="0.00" rerouteNo="0" devices="tripinfo_A-0 person_A-0" vType="salpbus#bus@A-0" speedFactor="0.80" vaporized=""/>
    <tripinfo id="car#11" depart="21743.00" departLane="-r0.0_1" departPos="5.10" departSpeed="12.22" departDelay="0.00" arrival="21897.00" arrivalLane="r1.1_0" arrivalPos="978.00" arrivalSpeed="11.94" duration="154.00" routeLength="1782.97" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="7.55" rerouteNo="0" devices="tripinfo_car#11" vType="car" speedFactor="0.88" vaporized=""/>
    <personinfo id="p6" depart="21649.00" type="DEFAULT_PEDTYPE" speedFactor="1.01" duration="312.00" waitingTime="158.00" timeLoss="87.75" traveltime="154.00">
        <stop duration="0.00" arrival="21649.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="158.00" vehicle="A-1" depart="21807.00" arrival="21961.00" arrivalPos="96.00" duration="154.00" routeLength="794.07" timeLoss="87.75"/>
    </personinfo>
    <personinfo id="p8" depart="21732.00" type="DEFAULT_PEDTYPE" speedFactor="1.20" duration="229.00" waitingTime="75.00" timeLoss="87.75" traveltime="154.00">
        <stop duration="0.00" arrival="21732.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="75.00" vehicle="A-1" depart="21807.00" arrival="21961.00" arrivalPos="96.00" duration="154.00" routeLength="794.07" timeLoss="87.75"/>
    </personinfo>
    <tripinfo id="car#12" depart="21795.00" departLane="-r1.0_0" departPos="5.10" departSpeed="14.58" departDelay="0.00" arrival="21963.00" arrivalLane="r0.0_0" arrivalPos="496.80" arrivalSpeed="13.74" duration="168.00" routeLength="1782.77" waitingTime="34.00" waitingCount="1" stopTime="0.00" timeLoss="45.58" rerouteNo="0" devices="tripinfo_car#12" vType="car" speedFactor="1.05" vaporized=""/>
    <tripinfo id="car#13" depart="21885.00" departLane="-r1.0_1" departPos="5.10" departSpeed="13.61" departDelay="0.00" arrival="22056.00" arrivalLane="-x0.3_1" arrivalPos="15.00" arrivalSpeed="12.71" duration="171.00" routeLength="1301.48" waitingTime="64.00" waitingCount="1" stopTime="0.00" timeLoss="74.24" rerouteNo="0" devices="tripinfo_car#13" vType="car" speedFactor="0.98" vaporized=""/>
    <personinfo id="p4" depart="21607.00" type="DEFAULT_PEDTYPE" speedFactor="0.88" duration="452.00" waitingTime="200.00" timeLoss="87.75" traveltime="252.00">
        <stop duration="0.00" arrival="21607.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="200.00" vehicle="A-1" depart="21807.00" arrival="22059.00" arrivalPos="896.00" duration="252.00" routeLength="1594.07" timeLoss="87.75"/>
    </personinfo>
    <personinfo id="p7" depart="21703.00" type="DEFAULT_PEDTYPE" speedFactor="0.92" duration="356.00" waitingTime="262.00" timeLoss="0.00" traveltime="94.00">
        <stop duration="0.00" arrival="21703.00" arrivalPos="75.50" actType="waiting"/>
        <ride waitingTime="262.00" vehicle="A-1" depart="21965.00" arrival="22059.00" arrivalPos="896.00" duration="94.00" routeLength="800.00" timeLoss="0.00"/>
    </personinfo>
    <personinfo id="p9" depart="21900.00" type="DEFAULT_PEDTYPE" speedFactor="0.86" duration="159.00" waitingTime="65.00" timeLoss="0.00" traveltime="94.00">
        <stop duration="0.00" arrival="21900.00" arrivalPos="75.50" actType="waiting"/>
        <ride waitingTime="65.00" vehicle="A-1" depart="21965.00" arrival="22059.00" arrivalPos="896.00" duration="94.00" routeLength="800.00" timeLoss="0.00"/>
    </personinfo>
    <tripinfo id="A-1" depart="21800.00" departLane="-r0.0_0" departPos="112.00" departSpeed="0.00" departDelay="0.00" arrival="22065.00" arrivalLane="r1.1_0" arrivalPos="896.00" arrivalSpeed="1.20" duration="265.00" routeLength="1594.07" waitingTime="75.00" waitingCount="1" stopTime="16.00" timeLoss="87.75" rerouteNo="0" devices="tripinfo_A-1 person_A-1" vType="salpbus#bus@A-1" speedFactor="0.80" vaporized=""/>
    <tripinfo id="car#15" depart="22120.00" departLane="x0.3_0" departPos="5.10" departSpeed="15.28" departDelay="0.00" arrival="22165.00" arrivalLane="-x0.1_0" arrivalPos="15.00" arrivalSpeed="14.81" duration="45.00" routeLength="157.10" waitingTime="29.00" waitingCount="1" stopTime="0.00" timeLoss="33.81" rerouteNo="0" devices="tripinfo_car#15" vType="cross_street_car" speedFactor="1.10" vaporized=""/>
    <tripinfo id="A-2" depart="22000.00" departLane="-r0.0_0" departPos="112.00" departSpeed="0.00" departDelay="0.00" arrival="22247.00" arrivalLane="r1.1_0" arrivalPos="896.00" arrivalSpeed="1.20" duration="247.00" routeLength="1594.07" waitingTime="30.00" waitingCount="1" stopTime="3.00" timeLoss="62.61" rerouteNo="0" devices="tripinfo_A-2" vType="salpbus#bus@A-2" speedFactor="0.80" vaporized=""/>
    <tripinfo id="car#14" depart="22078.00" departLane="-r1.0_0" departPos="5.10" departSpeed="13.33" departDelay="0.00" arrival="22267.00" arrivalLane="r0.0_0" arrivalPos="496.80" arrivalSpeed="12.28" duration="189.00" routeLength="1782.77" waitingTime="41.00" waitingCount="1" stopTime="0.00" timeLoss="54.55" rerouteNo="0" devices="tripinfo_car#14" vType="car" speedFactor="0.96" vaporized=""/>
    <tripinfo id="car#16" depart="22140.00" departLane="-r1.0_1" departPos="5.10" departSpeed="13.47" departDelay="0.00" arrival="22280.00" arrivalLane="r0.0_0" arrivalPos="496.80" arrivalSpeed="13.09" duration="140.00" routeLength="1782.77" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="6.99" rerouteNo="0" devices="tripinfo_car#16" vType="car" speedFactor="0.97" vaporized=""/>
    <tripinfo id="car#17" depart="22252.00" departLane="x0.3_0" departPos="5.10" departSpeed="15.83" departDelay="0.00" arrival="-1.00" arrivalLane="" arrivalPos="-1.00" arrivalSpeed="-1.00" duration="29.00" routeLength="113.90" waitingTime="17.00" waitingCount="1" stopTime="0.00" timeLoss="20.81" rerouteNo="0" devices="tripinfo_car#17" vType="cross_street_car" speedFactor="1.14" vaporized="end"/>
</tripinfos>
