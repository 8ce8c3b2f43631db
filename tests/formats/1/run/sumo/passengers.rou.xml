<?xml version="1.0" encoding="UTF-8"?>
<routes>
<person id="p0" depart="21418" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S1" lines="A"/>
</person>
<person id="p1" depart="21470" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
<person id="p2" depart="21567" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
<person id="p3" depart="21569" departPos="75.5">
    <stop busStop="S1" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
<person id="p4" depart="21607" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
<person id="p5" depart="21624" departPos="75.5">
    <stop busStop="S1" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
<person id="p6" depart="21649" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S1" lines="A"/>
</person>
<person id="p7" depart="21703" departPos="75.5">
    <stop busStop="S1" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
<person id="p8" depart="21732" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S1" lines="A"/>
</person>
<person id="p9" depart="21900" departPos="75.5">
    <stop busStop="S1" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
</routes>
