<?xml version="1.0" encoding="UTF-8"?>

<routes xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/routes_file.xsd">
    <person id="p0" depart="21418.00" departPos="91.50" arrival="21684.00">
        <stop busStop="S0" duration="0.00"/> <ride from="-r0.0" to="r1.1" busStop="S1" lines="A"/> </person>

    <person id="p1" depart="21470.00" departPos="91.50" arrival="21781.00">
        <stop busStop="S0" duration="0.00"/> <ride from="-r0.0" to="r1.1" busStop="S2" lines="A"/> </person>

    <person id="p2" depart="21567.00" departPos="91.50" arrival="21781.00">
        <stop busStop="S0" duration="0.00"/> <ride from="-r0.0" to="r1.1" busStop="S2" lines="A"/> </person>

    <person id="p3" depart="21569.00" departPos="75.50" arrival="21781.00">
        <stop busStop="S1" duration="0.00"/> <ride from="r1.1" to="r1.1" busStop="S2" lines="A"/> </person>

    <person id="p5" depart="21624.00" departPos="75.50" arrival="21781.00">
        <stop busStop="S1" duration="0.00"/> <ride from="r1.1" to="r1.1" busStop="S2" lines="A"/> </person>

    <person id="p6" depart="21649.00" departPos="91.50" arrival="21961.00">
        <stop busStop="S0" duration="0.00"/> <ride from="-r0.0" to="r1.1" busStop="S1" lines="A"/> </person>

    <person id="p8" depart="21732.00" departPos="91.50" arrival="21961.00">
        <stop busStop="S0" duration="0.00"/> <ride from="-r0.0" to="r1.1" busStop="S1" lines="A"/> </person>

    <person id="p4" depart="21607.00" departPos="91.50" arrival="22059.00">
        <stop busStop="S0" duration="0.00"/> <ride from="-r0.0" to="r1.1" busStop="S2" lines="A"/> </person>

    <person id="p7" depart="21703.00" departPos="75.50" arrival="22059.00">
        <stop busStop="S1" duration="0.00"/> <ride from="r1.1" to="r1.1" busStop="S2" lines="A"/> </person>

    <person id="p9" depart="21900.00" departPos="75.50" arrival="22059.00">
        <stop busStop="S1" duration="0.00"/> <ride from="r1.1" to="r1.1" busStop="S2" lines="A"/> </person>

</routes>
