<!--
  A continuous-time Markov chain. One token is the current state: an action holds it for an exponential time whose
  rate is the sum of the rates out of that state, and a decision then draws the next state in proportion to them.
-->
<activity xmlns="urn:evtick:1" name="Machine">
  <param name="wear" value="1"/>
  <param name="service" value="2"/>
  <param name="failure" value="1"/>
  <param name="repair" value="0.5"/>

  <initial name="start"/>
  <merge name="restored"/>
  <action name="good" time="rand.exponential(1 / wear)"/>
  <action name="worn" time="rand.exponential(1 / (service + failure))"/>
  <decision name="fate"/>
  <action name="broken" time="rand.exponential(1 / repair)"/>

  <flow from="start" to="restored"/>
  <flow from="restored" to="good"/>
  <flow from="good" to="worn"/>
  <flow from="worn" to="fate"/>
  <flow from="fate" to="restored" chance="service / (service + failure)"/>
  <flow from="fate" to="broken" chance="failure / (service + failure)"/>
  <flow from="broken" to="restored"/>
</activity>
