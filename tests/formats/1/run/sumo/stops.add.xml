<?xml version="1.0" encoding="UTF-8"?>
<additional>
<busStop id="S0" name="S0" lane="-r0.0_0" startPos="71" endPos="112" friendlyPos="true" personCapacity="600" color="150,175,205">
    <param key="salpbus.stop_id" value="S0"/>
    <param key="salpbus.arrivals_per_h.A" value="0:0 21400:40 21800:0 86400:0"/>
    <param key="salpbus.alighting_share.A" value="0:0.5 21400:0.5 21800:0.5"/>
</busStop>
<busStop id="S1" name="S1" lane="r1.1_0" startPos="55" endPos="96" friendlyPos="true" personCapacity="600" color="150,175,205">
    <param key="salpbus.stop_id" value="S1"/>
    <param key="salpbus.arrivals_per_h.A" value="0:0 21544:40 21944:0 86400:0"/>
    <param key="salpbus.alighting_share.A" value="0:0.5 21544:0.5 21944:0.5"/>
</busStop>
<busStop id="S2" name="S2" lane="r1.1_0" startPos="855" endPos="896" friendlyPos="true" personCapacity="600" color="150,175,205">
    <param key="salpbus.stop_id" value="S2"/>
    <param key="salpbus.arrivals_per_h.A" value="0:0 86400:0"/>
    <param key="salpbus.alighting_share.A" value="0:0.5"/>
</busStop>
</additional>
