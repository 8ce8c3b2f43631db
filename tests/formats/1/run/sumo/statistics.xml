<?xml version="1.0" encoding="UTF-8"?>

<statistics xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/statistic_file.xsd">
    <performance clockBegin="1797868808.85" clockEnd="1797868808.90" clockDuration="0.05" traciDuration="0.00" realTimeFactor="412611.11" vehicleUpdatesPerSecond="52351.85" personUpdatesPerSecond="49407.41" begin="0.00" end="22281.00" duration="22281.00"/>
    <vehicles loaded="22" inserted="21" running="1" waiting="0"/>
    <teleports total="0" jam="0" yield="0" wrongLane="0"/>
    <safety collisions="0" emergencyStops="0" emergencyBraking="0"/>
    <persons loaded="10" running="0" jammed="0"/>
    <personTeleports total="0" abortWait="0" wrongDest="0"/>
    <vehicleTripStatistics count="21" routeLength="1120.73" speed="7.90" duration="134.62" waitingTime="32.76" timeLoss="41.25" departDelay="0.00" departDelayWaiting="0.00" totalTravelTime="2827.00" totalDepartDelay="0.00"/>
    <pedestrianStatistics number="0" routeLength="0.00" duration="0.00" timeLoss="0.00"/>
    <rideStatistics number="10" waitingTime="130.90" routeLength="1036.44" duration="135.90" bus="10" train="0" taxi="0" bike="0" aborted="0"/>
    <transportStatistics number="0"/>
</statistics>
