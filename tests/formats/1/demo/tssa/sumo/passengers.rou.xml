<?xml version="1.0" encoding="UTF-8"?>
<routes>
<person id="p0" depart="25047" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S1" lines="A"/>
</person>
<person id="p1" depart="25053" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S1" lines="A"/>
</person>
<person id="p2" depart="25069" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S1" lines="A"/>
</person>
<person id="p3" depart="25078" departPos="164.2984">
    <stop busStop="S1" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
<person id="p4" depart="25121" departPos="164.2984">
    <stop busStop="S1" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
<person id="p5" depart="25140" departPos="91.5">
    <stop busStop="S0" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
<person id="p6" depart="25224" departPos="164.2984">
    <stop busStop="S1" duration="0"/>
    <ride busStop="S2" lines="A"/>
</person>
</routes>
