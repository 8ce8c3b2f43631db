<?xml version="1.0" encoding="UTF-8"?>
<additional>
<busStop id="S0" name="S0" lane="-r0.0_0" startPos="71" endPos="112" friendlyPos="true" personCapacity="600" color="150,175,205">
    <param key="salpbus.stop_id" value="S0"/>
    <param key="salpbus.arrivals_per_h.A" value="0:0 25000:40 25200:0 86400:0"/>
    <param key="salpbus.alighting_share.A" value="0:0.5 25000:0.5 25200:0.5"/>
</busStop>
<busStop id="S1" name="S1" lane="r1.0_0" startPos="143.7984" endPos="184.7984" friendlyPos="true" personCapacity="600" color="150,175,205">
    <param key="salpbus.stop_id" value="S1"/>
    <param key="salpbus.arrivals_per_h.A" value="0:0 25072:40 25272:0 86400:0"/>
    <param key="salpbus.alighting_share.A" value="0:0.5 25072:0.5 25272:0.5"/>
</busStop>
<busStop id="S2" name="S2" lane="r1.1_0" startPos="155" endPos="196" friendlyPos="true" personCapacity="600" color="150,175,205">
    <param key="salpbus.stop_id" value="S2"/>
    <param key="salpbus.arrivals_per_h.A" value="0:0 86400:0"/>
    <param key="salpbus.alighting_share.A" value="0:0.5"/>
</busStop>
</additional>
