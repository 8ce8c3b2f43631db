<?xml version="1.0" encoding="UTF-8"?>

<tripinfos xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/tripinfo_file.xsd">
    <tripinfo id="car#r0.0#0" depart="24750.00" departLane="r0.0_0" departPos="148.00" departSpeed="0.00" departDelay="0.00" arrival="24765.00" arrivalLane="r0.0_0" arrivalPos="296.80" arrivalSpeed="14.23" duration="15.00" routeLength="148.80" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="3.77" rerouteNo="0" devices="tripinfo_car#r0.0#0" vType="car" speedFactor="1.04" vaporized=""/>
    <tripinfo id="car#2" depart="24962.00" departLane="x0.1_0" departPos="5.10" departSpeed="11.11" departDelay="0.00" arrival="25022.00" arrivalLane="-x0.3_0" arrivalPos="15.00" arrivalSpeed="10.47" duration="60.00" routeLength="157.10" waitingTime="40.00" waitingCount="1" stopTime="0.00" timeLoss="45.04" rerouteNo="0" devices="tripinfo_car#2" vType="cross_street_car" speedFactor="0.80" vaporized=""/>
    <tripinfo id="car#1" depart="24946.00" departLane="x0.3_0" departPos="5.10" departSpeed="15.14" departDelay="0.00" arrival="25063.00" arrivalLane="r1.1_0" arrivalPos="248.00" arrivalSpeed="14.15" duration="117.00" routeLength="763.70" waitingTime="58.00" waitingCount="1" stopTime="0.00" timeLoss="65.68" rerouteNo="0" devices="tripinfo_car#1" vType="cross_street_car" speedFactor="1.09" vaporized=""/>
    <tripinfo id="car#5" depart="25077.00" departLane="-r1.0_0" departPos="5.10" departSpeed="13.61" departDelay="0.00" arrival="25151.00" arrivalLane="r0.0_0" arrivalPos="296.80" arrivalSpeed="13.61" duration="74.00" routeLength="952.77" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="3.66" rerouteNo="0" devices="tripinfo_car#5" vType="car" speedFactor="0.98" vaporized=""/>
    <tripinfo id="car#6" depart="25084.00" departLane="-r0.0_1" departPos="5.10" departSpeed="15.00" departDelay="0.00" arrival="25151.00" arrivalLane="r1.1_0" arrivalPos="248.00" arrivalSpeed="13.85" duration="67.00" routeLength="952.97" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="2.63" rerouteNo="0" devices="tripinfo_car#6" vType="car" speedFactor="1.08" vaporized=""/>
    <tripinfo id="car#3" depart="25041.00" departLane="x0.1_0" departPos="5.10" departSpeed="14.58" departDelay="0.00" arrival="25171.00" arrivalLane="-x0.3_0" arrivalPos="15.00" arrivalSpeed="12.66" duration="130.00" routeLength="157.10" waitingTime="112.00" waitingCount="1" stopTime="0.00" timeLoss="119.19" rerouteNo="0" devices="tripinfo_car#3" vType="cross_street_car" speedFactor="1.05" vaporized=""/>
    <tripinfo id="car#4" depart="25068.00" departLane="-r1.0_1" departPos="5.10" departSpeed="14.03" departDelay="0.00" arrival="25205.00" arrivalLane="-x0.3_1" arrivalPos="15.00" arrivalSpeed="11.21" duration="137.00" routeLength="671.49" waitingTime="81.00" waitingCount="1" stopTime="0.00" timeLoss="88.61" rerouteNo="0" devices="tripinfo_car#4" vType="car" speedFactor="1.01" vaporized=""/>
    <personinfo id="p0" depart="25047.00" type="DEFAULT_PEDTYPE" speedFactor="1.02" duration="211.00" waitingTime="162.00" timeLoss="8.44" traveltime="49.00">
        <stop duration="0.00" arrival="25047.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="162.00" vehicle="A-0" depart="25209.00" arrival="25258.00" arrivalPos="184.80" duration="49.00" routeLength="393.80" timeLoss="8.44"/>
    </personinfo>
    <personinfo id="p1" depart="25053.00" type="DEFAULT_PEDTYPE" speedFactor="0.94" duration="205.00" waitingTime="156.00" timeLoss="8.44" traveltime="49.00">
        <stop duration="0.00" arrival="25053.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="156.00" vehicle="A-0" depart="25209.00" arrival="25258.00" arrivalPos="184.80" duration="49.00" routeLength="393.80" timeLoss="8.44"/>
    </personinfo>
    <personinfo id="p2" depart="25069.00" type="DEFAULT_PEDTYPE" speedFactor="0.92" duration="189.00" waitingTime="140.00" timeLoss="8.44" traveltime="49.00">
        <stop duration="0.00" arrival="25069.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="140.00" vehicle="A-0" depart="25209.00" arrival="25258.00" arrivalPos="184.80" duration="49.00" routeLength="393.80" timeLoss="8.44"/>
    </personinfo>
    <tripinfo id="car#8" depart="25196.00" departLane="-r1.0_0" departPos="5.10" departSpeed="13.20" departDelay="0.00" arrival="25272.00" arrivalLane="r0.0_0" arrivalPos="296.80" arrivalSpeed="12.17" duration="76.00" routeLength="952.77" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="3.32" rerouteNo="0" devices="tripinfo_car#8" vType="car" speedFactor="0.95" vaporized=""/>
    <tripinfo id="car#7" depart="25138.00" departLane="-r0.0_1" departPos="5.10" departSpeed="13.20" departDelay="0.00" arrival="25289.00" arrivalLane="r1.1_0" arrivalPos="248.00" arrivalSpeed="12.96" duration="151.00" routeLength="952.97" waitingTime="70.00" waitingCount="1" stopTime="0.00" timeLoss="77.95" rerouteNo="0" devices="tripinfo_car#7" vType="car" speedFactor="0.95" vaporized=""/>
    <personinfo id="p5" depart="25140.00" type="DEFAULT_PEDTYPE" speedFactor="0.98" duration="166.00" waitingTime="69.00" timeLoss="8.44" traveltime="97.00">
        <stop duration="0.00" arrival="25140.00" arrivalPos="91.50" actType="waiting"/>
        <ride waitingTime="69.00" vehicle="A-0" depart="25209.00" arrival="25306.00" arrivalPos="196.00" duration="97.00" routeLength="794.07" timeLoss="8.44"/>
    </personinfo>
    <personinfo id="p3" depart="25078.00" type="DEFAULT_PEDTYPE" speedFactor="0.88" duration="228.00" waitingTime="186.00" timeLoss="0.00" traveltime="42.00">
        <stop duration="0.00" arrival="25078.00" arrivalPos="164.30" actType="waiting"/>
        <ride waitingTime="186.00" vehicle="A-0" depart="25264.00" arrival="25306.00" arrivalPos="196.00" duration="42.00" routeLength="400.27" timeLoss="0.00"/>
    </personinfo>
    <personinfo id="p4" depart="25121.00" type="DEFAULT_PEDTYPE" speedFactor="0.88" duration="185.00" waitingTime="143.00" timeLoss="0.00" traveltime="42.00">
        <stop duration="0.00" arrival="25121.00" arrivalPos="164.30" actType="waiting"/>
        <ride waitingTime="143.00" vehicle="A-0" depart="25264.00" arrival="25306.00" arrivalPos="196.00" duration="42.00" routeLength="400.27" timeLoss="0.00"/>
    </personinfo>
    <personinfo id="p6" depart="25224.00" type="DEFAULT_PEDTYPE" speedFactor="1.01" duration="82.00" waitingTime="40.00" timeLoss="0.00" traveltime="42.00">
        <stop duration="0.00" arrival="25224.00" arrivalPos="164.30" actType="waiting"/>
        <ride waitingTime="40.00" vehicle="A-0" depart="25264.00" arrival="25306.00" arrivalPos="196.00" duration="42.00" routeLength="400.27" timeLoss="0.00"/>
    </personinfo>
    <tripinfo id="A-0" depart="25200.00" departLane="-r0.0_0" departPos="112.00" departSpeed="0.00" departDelay="0.00" arrival="25314.00" arrivalLane="r1.1_0" arrivalPos="196.00" arrivalSpeed="1.20" duration="114.00" routeLength="794.07" waitingTime="3.00" waitingCount="1" stopTime="22.00" timeLoss="8.44" rerouteNo="0" devices="tripinfo_A-0 person_A-0" vType="salpbus#bus" speedFactor="0.80" vaporized=""/>
    <tripinfo id="car#10" depart="25343.00" departLane="-r0.0_2" departPos="5.10" departSpeed="13.47" departDelay="0.00" arrival="25370.00" arrivalLane="-x0.1_1" arrivalPos="15.00" arrivalSpeed="10.75" duration="27.00" routeLength="328.90" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="1.76" rerouteNo="0" devices="tripinfo_car#10" vType="car" speedFactor="0.97" vaporized=""/>
    <tripinfo id="car#9" depart="25253.00" departLane="-r1.0_0" departPos="5.10" departSpeed="11.11" departDelay="0.00" arrival="25417.00" arrivalLane="r0.0_0" arrivalPos="296.80" arrivalSpeed="10.88" duration="164.00" routeLength="952.77" waitingTime="67.00" waitingCount="1" stopTime="0.00" timeLoss="77.58" rerouteNo="0" devices="tripinfo_car#9" vType="car" speedFactor="0.80" vaporized=""/>
    <tripinfo id="A-1" depart="25400.00" departLane="-r0.0_0" departPos="112.00" departSpeed="0.00" departDelay="0.00" arrival="25487.00" arrivalLane="r1.1_0" arrivalPos="196.00" arrivalSpeed="1.20" duration="87.00" routeLength="794.07" waitingTime="0.00" waitingCount="0" stopTime="3.00" timeLoss="0.00" rerouteNo="0" devices="tripinfo_A-1" vType="salpbus#bus" speedFactor="0.80" vaporized=""/>
    <tripinfo id="car#11" depart="25395.00" departLane="-r1.0_0" departPos="5.10" departSpeed="12.22" departDelay="0.00" arrival="25564.00" arrivalLane="r0.0_0" arrivalPos="296.80" arrivalSpeed="11.34" duration="169.00" routeLength="952.77" waitingTime="81.00" waitingCount="1" stopTime="0.00" timeLoss="91.00" rerouteNo="0" devices="tripinfo_car#11" vType="car" speedFactor="0.88" vaporized=""/>
    <tripinfo id="car#12" depart="25485.00" departLane="-r0.0_1" departPos="5.10" departSpeed="14.58" departDelay="0.00" arrival="-1.00" arrivalLane="" arrivalPos="-1.00" arrivalSpeed="-1.00" duration="80.00" routeLength="676.71" waitingTime="25.00" waitingCount="1" stopTime="0.00" timeLoss="32.60" rerouteNo="0" devices="tripinfo_car#12" vType="car" speedFactor="1.05" vaporized="end"/>
</tripinfos>
