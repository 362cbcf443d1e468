<!-- Activities with a loop, nested regions, a final node inside a region, and pins. -->
<atomic xmlns="urn:evtick:1" name="Flows">
  <in name="count"/>
  <in name="item"/>
  <out name="out"/>
  <var name="sigma" value="Infinity"/>
  <var name="seen" value="[]"/>

  <external activity="receive"/>
  <confluent activity="receive"/>
  <internal><activity><set-sigma value="Infinity"/></activity></internal>
  <output><activity><make-content port="out" value="seen"/></activity></output>

  <activity name="receive">
    <expansion port="count">
      <call activity="fill"/>
      <expansion port="item"><set-state var="seen" value="seen.concat([value])"/></expansion>
      <set-sigma value="value"/>
    </expansion>
    <read-value-on-port port="item" as="first"/>
    <expansion port="item">
      <set-state var="seen" value="seen.concat([[first, e]])"/>
      <final/>
    </expansion>
  </activity>

  <activity name="fill">
    <read-value-on-port name="read" as="wanted"/>
    <merge name="again"/>
    <decision name="enough"/>
    <set-state name="add" var="seen" value="seen.concat([seen.length])"/>
    <final name="done"/>
    <flow from="read" to="again"/>
    <flow from="again" to="enough"/>
    <flow from="enough" to="done" when="seen.length >= wanted"/>
    <flow from="enough" to="add" when="else"/>
    <flow from="add" to="again"/>
  </activity>
</atomic>
