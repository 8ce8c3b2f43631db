<?xml version="1.0" encoding="UTF-8"?>

<statistics xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/statistic_file.xsd">
    <performance clockBegin="1798123562.03" clockEnd="1798123562.21" clockDuration="0.19" traciDuration="0.00" realTimeFactor="138264.86" vehicleUpdatesPerSecond="7924.32" personUpdatesPerSecond="6286.49" begin="0.00" end="25579.00" duration="25579.00"/>
    <vehicles loaded="16" inserted="15" running="1" waiting="0"/>
    <teleports total="0" jam="0" yield="0" wrongLane="0"/>
    <safety collisions="0" emergencyStops="0" emergencyBraking="0"/>
    <persons loaded="7" running="0" jammed="0"/>
    <personTeleports total="0" abortWait="0" wrongDest="0"/>
    <vehicleTripStatistics count="15" routeLength="680.60" speed="8.14" duration="97.73" waitingTime="36.47" timeLoss="41.77" departDelay="0.00" departDelayWaiting="0.00" totalTravelTime="1466.00" totalDepartDelay="0.00"/>
    <pedestrianStatistics number="0" routeLength="0.00" duration="0.00" timeLoss="0.00"/>
    <rideStatistics number="7" waitingTime="122.43" routeLength="453.75" duration="43.71" bus="7" train="0" taxi="0" bike="0" aborted="0"/>
    <transportStatistics number="0"/>
</statistics>
