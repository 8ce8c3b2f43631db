<?xml version="1.0" encoding="UTF-8"?>

<routes xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/routes_file.xsd">
    <person id="p0" depart="25047.00" departPos="91.50" arrival="25245.00">
        <stop busStop="S0" duration="0.00"/> <!-- S0 -->
        <ride from="-r0.0" to="r1.0" busStop="S1" lines="A"/> <!-- S1 -->
    </person>

    <person id="p1" depart="25053.00" departPos="91.50" arrival="25245.00">
        <stop busStop="S0" duration="0.00"/> <!-- S0 -->
        <ride from="-r0.0" to="r1.0" busStop="S1" lines="A"/> <!-- S1 -->
    </person>

    <person id="p2" depart="25069.00" departPos="91.50" arrival="25245.00">
        <stop busStop="S0" duration="0.00"/> <!-- S0 -->
        <ride from="-r0.0" to="r1.0" busStop="S1" lines="A"/> <!-- S1 -->
    </person>

    <person id="p5" depart="25140.00" departPos="91.50" arrival="25290.00">
        <stop busStop="S0" duration="0.00"/> <!-- S0 -->
        <ride from="-r0.0" to="r1.1" busStop="S2" lines="A"/> <!-- S2 -->
    </person>

    <person id="p3" depart="25078.00" departPos="164.30" arrival="25290.00">
        <stop busStop="S1" duration="0.00"/> <!-- S1 -->
        <ride from="r1.0" to="r1.1" busStop="S2" lines="A"/> <!-- S2 -->
    </person>

    <person id="p4" depart="25121.00" departPos="164.30" arrival="25290.00">
        <stop busStop="S1" duration="0.00"/> <!-- S1 -->
        <ride from="r1.0" to="r1.1" busStop="S2" lines="A"/> <!-- S2 -->
    </person>

    <person id="p6" depart="25224.00" departPos="164.30" arrival="25290.00">
        <stop busStop="S1" duration="0.00"/> <!-- S1 -->
        <ride from="r1.0" to="r1.1" busStop="S2" lines="A"/> <!-- S2 -->
    </person>

</routes>
