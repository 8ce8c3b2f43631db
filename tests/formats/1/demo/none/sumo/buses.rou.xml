<?xml version="1.0" encoding="UTF-8"?>
<routes>
<vType id="salpbus#bus" vClass="bus" length="18" minGap="2.5" accel="1.2" decel="4" maxSpeed="36.1111" sigma="0" speedFactor="0.8" speedDev="0" personCapacity="150" boardingDuration="2" lcSpeedGain="0" lcCooperative="0" lcCooperativeSpeed="1" lcAssertive="2" impatience="1" color="255,200,0">
    <param key="salpbus.dwell_per_passenger_s" value="2"/>
    <param key="salpbus.dwell_fixed_s" value="0"/>
</vType>
<route id="A#A" edges="-r0.0 -r0.1 r1.0 r1.1"/>
<vehicle id="A-0" type="salpbus#bus" route="A#A" line="A" depart="25200" departLane="0" departPos="stop" departSpeed="0" arrivalPos="196">
    <stop busStop="S0" arrival="25200" duration="1"/>
    <stop busStop="S1" arrival="25272" duration="1"/>
    <stop busStop="S2" arrival="25344" duration="1"/>
    <param key="salpbus.trip_id" value="A-0"/>
    <param key="salpbus.scheduled_departure_s" value="25200"/>
</vehicle>
<vehicle id="A-1" type="salpbus#bus" route="A#A" line="A" depart="25400" departLane="0" departPos="stop" departSpeed="0" arrivalPos="196">
    <stop busStop="S0" arrival="25400" duration="1"/>
    <stop busStop="S1" arrival="25472" duration="1"/>
    <stop busStop="S2" arrival="25544" duration="1"/>
    <param key="salpbus.trip_id" value="A-1"/>
    <param key="salpbus.scheduled_departure_s" value="25400"/>
</vehicle>
</routes>
