<?xml version="1.0" encoding="UTF-8"?>
<routes>
<vType id="car" vClass="passenger" color="200,200,200"/>
<vType id="cross_street_car" vClass="passenger" color="200,200,200"/>
<route id="way#0#" edges="r0.0"/>
<vehicle id="car#r0.0#0" depart="24750" departSpeed="0" departPos="148" speedFactor="1.04" departLane="0" type="car" route="way#0#"/>
<route id="way#1#" edges="x0.3 r1.0 r1.1"/>
<vehicle id="car#1" depart="24946" speedFactor="1.09" type="cross_street_car" route="way#1#"/>
<route id="way#2#" edges="x0.1 -x0.3"/>
<vehicle id="car#2" depart="24962" speedFactor="0.80" type="cross_street_car" route="way#2#"/>
<vehicle id="car#3" depart="25041" speedFactor="1.05" type="cross_street_car" route="way#2#"/>
<route id="way#3#" edges="-r1.0 -r1.1 -x0.3"/>
<vehicle id="car#4" depart="25068" speedFactor="1.01" type="car" route="way#3#"/>
<route id="way#4#" edges="-r1.0 -r1.1 r0.0"/>
<vehicle id="car#5" depart="25077" speedFactor="0.98" type="car" route="way#4#"/>
<route id="way#5#" edges="-r0.0 -r0.1 r1.0 r1.1"/>
<vehicle id="car#6" depart="25084" speedFactor="1.08" type="car" route="way#5#"/>
<vehicle id="car#7" depart="25138" speedFactor="0.95" type="car" route="way#5#"/>
<vehicle id="car#8" depart="25196" speedFactor="0.95" type="car" route="way#4#"/>
<vehicle id="car#9" depart="25253" speedFactor="0.80" type="car" route="way#4#"/>
<route id="way#6#" edges="-r0.0 -r0.1 -x0.1"/>
<vehicle id="car#10" depart="25343" speedFactor="0.97" type="car" route="way#6#"/>
<vehicle id="car#11" depart="25395" speedFactor="0.88" type="car" route="way#4#"/>
<vehicle id="car#12" depart="25485" speedFactor="1.05" type="car" route="way#5#"/>
<vehicle id="car#13" depart="26012" speedFactor="1.20" type="car" route="way#3#"/>
<vehicle id="car#14" depart="26160" speedFactor="1.11" type="car" route="way#0#"/>
<vehicle id="car#15" depart="26179" speedFactor="0.88" type="car" route="way#5#"/>
<route id="way#7#" edges="r1.0 r1.1"/>
<vehicle id="car#16" depart="26282" speedFactor="1.08" type="car" route="way#7#"/>
<vehicle id="car#17" depart="26383" speedFactor="1.06" type="car" route="way#5#"/>
<vehicle id="car#18" depart="26537" speedFactor="0.99" type="car" route="way#7#"/>
</routes>
