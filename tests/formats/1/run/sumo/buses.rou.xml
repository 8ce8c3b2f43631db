<?xml version="1.0" encoding="UTF-8"?>
<routes>
<vType id="salpbus#bus" vClass="bus" length="18" minGap="2.5" accel="1.2" decel="4" maxSpeed="36.1111" sigma="0" speedFactor="0.8" speedDev="0" personCapacity="150" boardingDuration="2" lcSpeedGain="0" lcCooperative="0" lcCooperativeSpeed="1" lcAssertive="2" impatience="1" color="255,200,0">
    <param key="salpbus.dwell_per_passenger_s" value="2"/>
    <param key="salpbus.dwell_fixed_s" value="0"/>
</vType>
<route id="A#A" edges="-r0.0 -r0.1 r1.0 r1.1"/>
<vehicle id="A-0" type="salpbus#bus" route="A#A" line="A" depart="21600" departLane="0" departPos="stop" departSpeed="0" arrivalPos="896">
    <stop busStop="S0" arrival="21600" duration="1"/>
    <stop busStop="S1" arrival="21744" duration="1"/>
    <stop busStop="S2" arrival="21888" duration="1"/>
    <param key="salpbus.trip_id" value="A-0"/>
    <param key="salpbus.scheduled_departure_s" value="21600"/>
    <param key="salpbus.section_speeds_mps" value="0 0 9.028"/>
    <param key="salpbus.usual_section_speeds_mps" value="0 0 8.333"/>
</vehicle>
<vehicle id="A-1" type="salpbus#bus" route="A#A" line="A" depart="21800" departLane="0" departPos="stop" departSpeed="0" arrivalPos="896">
    <stop busStop="S0" arrival="21800" duration="1"/>
    <stop busStop="S1" arrival="21944" duration="1"/>
    <stop busStop="S2" arrival="22088" duration="1"/>
    <param key="salpbus.trip_id" value="A-1"/>
    <param key="salpbus.scheduled_departure_s" value="21800"/>
    <param key="salpbus.section_speeds_mps" value="0 0 8.949"/>
    <param key="salpbus.usual_section_speeds_mps" value="0 0 8.333"/>
</vehicle>
<vehicle id="A-2" type="salpbus#bus" route="A#A" line="A" depart="22000" departLane="0" departPos="stop" departSpeed="0" arrivalPos="896">
    <stop busStop="S0" arrival="22000" duration="1"/>
    <stop busStop="S1" arrival="22144" duration="1"/>
    <stop busStop="S2" arrival="22288" duration="1"/>
    <param key="salpbus.trip_id" value="A-2"/>
    <param key="salpbus.scheduled_departure_s" value="22000"/>
    <param key="salpbus.section_speeds_mps" value="0 0 7.261"/>
    <param key="salpbus.usual_section_speeds_mps" value="0 0 8.333"/>
</vehicle>
</routes>
