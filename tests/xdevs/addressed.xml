<!-- A token that goes round a ring by addresses, and leaves it through a filter. -->
<coupled xmlns="urn:evtick:1" name="Ring">
  <param name="n" value="3"/>
  <in name="job"/>
  <out name="late"/>
  <part name="station" src="../../examples/formal/processor.xml" count="n"/>
  <connect from="job" to="station[message % n].in"/>
  <connect from="station.out" to="station[(sender + 1) % n].in" when="message &lt; 20" value="message + 3"/>
  <for var="i" below="n">
    <connect from="station[i].out" to="late" when="message >= 20" value="{at: i, token: message}"/>
  </for>
</coupled>
