<!-- The textbook's switch. Each value that it takes flips it: straight through, then crossed, and so on. -->
<atomic xmlns="urn:evtick:1" name="Switch">
  <param name="processing_time" type="real" value="15.85"/>
  <type name="V" values="[0, 1]"/>
  <type name="Phase" values="['passive', 'busy']"/>
  <type name="Inlet" values="['in', 'in1']"/>

  <in name="in" type="V"/>
  <in name="in1" type="V"/>
  <out name="out" type="V"/>
  <out name="out1" type="V"/>

  <var name="phase" type="Phase" value="'passive'"/>
  <var name="sigma" type="real" value="Infinity"/>
  <var name="inport" type="Inlet" value="'in'"/>
  <var name="store" type="V" value="0"/>
  <var name="Sw" type="boolean" value="false"/>

  <external>
    <case when="phase == 'busy'">
      <next var="sigma" value="sigma - e"/>
    </case>
    <case>
      <next var="phase" value="'busy'"/>
      <next var="sigma" value="processing_time"/>
      <next var="inport" value="port"/>
      <next var="store" value="value"/>
      <next var="Sw" value="!Sw"/>
    </case>
  </external>

  <internal>
    <case>
      <next var="phase" value="'passive'"/>
      <next var="sigma" value="Infinity"/>
    </case>
  </internal>

  <output>
    <case when="Sw &amp;&amp; inport == 'in'"><emit port="out" value="store"/></case>
    <case when="Sw"><emit port="out1" value="store"/></case>
    <case when="inport == 'in'"><emit port="out1" value="store"/></case>
    <case><emit port="out" value="store"/></case>
  </output>
</atomic>
