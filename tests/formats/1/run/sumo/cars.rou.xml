<?xml version="1.0" encoding="UTF-8"?>
<routes>
<vType id="car" vClass="passenger" color="200,200,200"/>
<vType id="cross_street_car" vClass="passenger" color="200,200,200"/>
<route id="way#0#" edges="r0.0"/>
<vehicle id="car#r0.0#0" depart="21150" departSpeed="0" departPos="248" speedFactor="1.04" departLane="0" type="car" route="way#0#"/>
<route id="way#1#" edges="x0.1 r1.0 r1.1"/>
<vehicle id="car#1" depart="21346" speedFactor="1.09" type="cross_street_car" route="way#1#"/>
<route id="way#2#" edges="x0.1 -x0.3"/>
<vehicle id="car#2" depart="21362" speedFactor="0.80" type="cross_street_car" route="way#2#"/>
<route id="way#3#" edges="x0.3 -x0.1"/>
<vehicle id="car#3" depart="21441" speedFactor="1.05" type="cross_street_car" route="way#3#"/>
<vehicle id="car#4" depart="21468" speedFactor="1.01" type="cross_street_car" route="way#2#"/>
<route id="way#4#" edges="-r0.0 -r0.1 r1.0 r1.1"/>
<vehicle id="car#5" depart="21477" speedFactor="0.98" type="car" route="way#4#"/>
<vehicle id="car#6" depart="21479" speedFactor="1.08" type="car" route="way#4#"/>
<route id="way#5#" edges="-r1.0 -r1.1 r0.0"/>
<vehicle id="car#7" depart="21538" speedFactor="0.95" type="car" route="way#5#"/>
<route id="way#6#" edges="x0.3 r0.0"/>
<vehicle id="car#8" depart="21564" speedFactor="0.95" type="cross_street_car" route="way#6#"/>
<vehicle id="car#9" depart="21596" speedFactor="0.80" type="car" route="way#4#"/>
<vehicle id="car#10" depart="21653" speedFactor="0.97" type="cross_street_car" route="way#3#"/>
<vehicle id="car#11" depart="21743" speedFactor="0.88" type="car" route="way#4#"/>
<vehicle id="car#12" depart="21795" speedFactor="1.05" type="car" route="way#5#"/>
<route id="way#7#" edges="-r1.0 -r1.1 -x0.3"/>
<vehicle id="car#13" depart="21885" speedFactor="0.98" type="car" route="way#7#"/>
<vehicle id="car#14" depart="22078" speedFactor="0.96" type="car" route="way#5#"/>
<vehicle id="car#15" depart="22120" speedFactor="1.10" type="cross_street_car" route="way#3#"/>
<vehicle id="car#16" depart="22140" speedFactor="0.97" type="car" route="way#5#"/>
<vehicle id="car#17" depart="22252" speedFactor="1.14" type="cross_street_car" route="way#3#"/>
<vehicle id="car#18" depart="22316" speedFactor="1.00" type="car" route="way#5#"/>
<vehicle id="car#19" depart="22411" speedFactor="1.13" type="car" route="way#4#"/>
<vehicle id="car#20" depart="22417" speedFactor="0.95" type="cross_street_car" route="way#2#"/>
<vehicle id="car#21" depart="22510" speedFactor="1.03" type="cross_street_car" route="way#3#"/>
<vehicle id="car#22" depart="22677" speedFactor="0.99" type="car" route="way#7#"/>
<vehicle id="car#23" depart="22697" speedFactor="0.86" type="cross_street_car" route="way#3#"/>
<route id="way#8#" edges="-r0.0 -r0.1 -x0.1"/>
<vehicle id="car#24" depart="22795" speedFactor="0.95" type="car" route="way#8#"/>
<vehicle id="car#25" depart="22924" speedFactor="1.13" type="car" route="way#4#"/>
<vehicle id="car#26" depart="22992" speedFactor="0.90" type="cross_street_car" route="way#6#"/>
<vehicle id="car#27" depart="23104" speedFactor="0.80" type="cross_street_car" route="way#2#"/>
</routes>
