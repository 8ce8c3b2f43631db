<?xml version="1.0" encoding="UTF-8"?>

<tlsStates xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/tlsstates_file.xsd">
    <tlsState time="21150.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="21170.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="21173.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="21233.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="21236.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="21256.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="21259.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="21297.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="21300.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="21320.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="21323.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="21383.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="21386.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="21406.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="21409.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="21447.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="21450.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="21470.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="21473.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="21533.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="21536.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="21556.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="21559.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="21597.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="21600.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="21620.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="21623.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="21683.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="21686.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="21706.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="21709.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="21747.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="21750.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="21770.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="21773.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="21833.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="21836.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="21856.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="21859.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="21897.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="21900.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="21920.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="21923.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="21983.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="21986.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="22006.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="22009.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="22047.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="22050.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="22070.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="22073.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
    <tlsState time="22133.00" id="J0" programID="0" phase="3" state="yyyryyyryrrrrrrrr"/>
    <tlsState time="22136.00" id="J0" programID="0" phase="4" state="rrrrrrrrrGrrrrGrr" name="north-south left"/>
    <tlsState time="22156.00" id="J0" programID="0" phase="5" state="rrrrrrrrryrrrryrr"/>
    <tlsState time="22159.00" id="J0" programID="0" phase="6" state="rrrrrrrrrrGGGGrGG" name="north-south through"/>
    <tlsState time="22197.00" id="J0" programID="0" phase="7" state="rrrrrrrrrryyyyryy"/>
    <tlsState time="22200.00" id="J0" programID="0" phase="0" state="rrrGrrrGrrrrrrrrr" name="east-west left"/>
    <tlsState time="22220.00" id="J0" programID="0" phase="1" state="rrryrrryrrrrrrrrr"/>
    <tlsState time="22223.00" id="J0" programID="0" phase="2" state="GGGrGGGrgrrrrrrrr" name="east-west through"/>
</tlsStates>
