<additional><timedEvent type="SaveTLSSwitchStates" dest="signals.xml"/></additional>
