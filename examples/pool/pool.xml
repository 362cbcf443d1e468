<!-- A pool that starts with no servers. They join as the queue grows, and leave when it is empty. -->
<coupled xmlns="urn:evtick:1" name="Pool">
  <in name="job"/>
  <out name="finished"/>
  <part name="manager" src="manager.scxml"/>
  <connect from="job" to="manager.job"/>
</coupled>
