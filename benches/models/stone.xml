<atomic xmlns="urn:evtick:1" name="Stone">
  <in name="in"/>
  <out name="out"/>
  <var name="phase" value="'passive'"/>
  <var name="sigma" value="Infinity"/>
  <external>
    <case><next var="phase" value="'active'"/> <next var="sigma" value="0"/></case>
  </external>
  <internal>
    <case><next var="phase" value="'passive'"/> <next var="sigma" value="Infinity"/></case>
  </internal>
  <output><case><emit port="out" value="0"/></case></output>
</atomic>
