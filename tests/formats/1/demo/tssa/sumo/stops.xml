<?xml version="1.0" encoding="UTF-8"?>

<stops xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/stopinfo_file.xsd">
    <stopinfo id="A-0" type="salpbus#bus" lane="-r0.0_0" pos="112.00" parking="0" started="25201.00" ended="25209.00" arrivalDelay="1.00" busStop="S0" initialPersons="0" loadedPersons="4" unloadedPersons="0" initialContainers="0" loadedContainers="0" unloadedContainers="0" blockedDuration="0.00"/>
    <stopinfo id="A-0" type="salpbus#bus" lane="r1.0_0" pos="184.80" parking="0" started="25245.00" ended="25251.00" arrivalDelay="-27.00" busStop="S1" initialPersons="4" loadedPersons="3" unloadedPersons="3" initialContainers="0" loadedContainers="0" unloadedContainers="0" blockedDuration="0.00"/>
    <stopinfo id="A-0" type="salpbus#bus" lane="r1.1_0" pos="196.00" parking="0" started="25290.00" ended="25298.00" arrivalDelay="-54.00" busStop="S2" initialPersons="4" loadedPersons="0" unloadedPersons="4" initialContainers="0" loadedContainers="0" unloadedContainers="0" blockedDuration="0.00"/>
    <stopinfo id="A-1" type="salpbus#bus" lane="-r0.0_0" pos="112.00" parking="0" started="25401.00" ended="25402.00" arrivalDelay="1.00" busStop="S0" initialPersons="0" loadedPersons="0" unloadedPersons="0" initialContainers="0" loadedContainers="0" unloadedContainers="0" blockedDuration="0.00"/>
    <stopinfo id="A-1" type="salpbus#bus" lane="r1.0_0" pos="184.80" parking="0" started="25443.00" ended="25444.00" arrivalDelay="-29.00" busStop="S1" initialPersons="0" loadedPersons="0" unloadedPersons="0" initialContainers="0" loadedContainers="0" unloadedContainers="0" blockedDuration="0.00"/>
    <stopinfo id="A-1" type="salpbus#bus" lane="r1.1_0" pos="196.00" parking="0" started="25486.00" ended="25487.00" arrivalDelay="-58.00" busStop="S2" initialPersons="0" loadedPersons="0" unloadedPersons="0" initialContainers="0" loadedContainers="0" unloadedContainers="0" blockedDuration="0.00"/>
</stops>
