<atomic xmlns="urn:evtick:1" name="Node">
  <in name="in"/>
  <out name="out"/>
  <var name="sigma" value="rand.exponential(1)"/>
  <var name="heard" value="0"/>
  <external>
    <case><next var="sigma" value="sigma - e"/> <next var="heard" value="heard + 1"/></case>
  </external>
  <internal><case><next var="sigma" value="rand.exponential(1)"/></case></internal>
  <output><case><emit port="out" value="1"/></case></output>
</atomic>
