<!-- Every kind of state that a run can have, all of it changing, and all of it showing in the records sooner or later. -->
<coupled xmlns="urn:evtick:1" name="Zoo">
  <param name="prices" value="({tea: [1, 2], 7: 'seven', cake: {slice: 3}})"/>
  <in name="poke"/>
  <out name="done"/>
  <part name="clock" src="lib:generator"><with name="period" value="1.5"/><with name="poisson" value="true"/></part>
  <part name="heap" src="heap.scxml"><with name="prices" value="prices"/></part>
  <part name="regions" src="regions.scxml"/>
  <part name="host" src="host.scxml"/>
  <part name="counter">
    <atomic name="Counter">
      <in name="job"/>
      <out name="sum"/>
      <var name="sigma" value="4"/>
      <var name="gaps" value="[]"/>
      <external><case><next var="gaps" value="[...gaps, e]"/><next var="sigma" value="sigma - e"/></case></external>
      <internal><case><next var="gaps" value="gaps.slice(2)"/><next var="sigma" value="4"/></case></internal>
      <output><case><emit port="sum" value="gaps"/></case></output>
    </atomic>
  </part>
  <part name="work">
    <activity name="Work">
      <in name="job"/>
      <out name="done"/>
      <fork name="split"/>
      <action name="half" count="2" time="rand.uniform(0.5, 3)" queue="2"/>
      <join name="gather" key="token.id"/>
      <flow from="job" to="split"/>
      <flow from="split" to="half"/>
      <flow from="half" to="gather"/>
      <flow from="gather" to="done"/>
    </activity>
  </part>

  <connect from="clock.job" to="heap.job"/>
  <connect from="clock.job" to="regions.job"/>
  <connect from="clock.job" to="host.job"/>
  <connect from="clock.job" to="counter.job"/>
  <connect from="clock.job" to="work.job"/>
  <connect from="poke" to="regions.poke"/>
  <connect from="work.done" to="done"/>
</coupled>
