<?xml version="1.0" encoding="UTF-8"?>

<tlsStates xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/tlsstates_file.xsd">
    <tlsState time="24750.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="24781.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="24784.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="24845.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="24848.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="24863.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="24866.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="24897.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="24900.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="24931.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="24934.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="24995.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="24998.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="25013.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="25016.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="25047.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="25050.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="25081.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="25084.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="25145.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="25148.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="25163.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="25166.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="25197.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="25200.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="25231.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="25234.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="25295.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="25298.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="25313.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="25316.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="25347.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="25350.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="25381.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="25384.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="25445.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="25448.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="25463.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="25466.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="25497.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="25500.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="25531.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="25534.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
</tlsStates>
