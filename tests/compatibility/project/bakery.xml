<coupled xmlns="urn:evtick:1" name="Bakery">
  <param name="minutes" value="3"/>
  <param name="gap" value="4"/>
  <in name="rush"/>
  <out name="baked"/>
  <part name="mixer" src="lib:generator"><with name="period" value="gap"/></part>
  <part name="oven" src="oven.scxml"><with name="minutes" value="minutes"/></part>
  <part name="van" src="lib:delay" count="2"/>
  <part name="baker" src="baker.scxml"/>
  <connect from="rush" to="oven.rush"/>
  <connect from="mixer.job" to="oven.dough"/>
  <connect from="oven.baked" to="baked"/>
  <connect from="oven.baked" to="van.in"/>
</coupled>
