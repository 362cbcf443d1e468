<!-- An illness spreads by visits. Each person has a few friends, who are drawn anew for each replication. -->
<coupled xmlns="urn:evtick:1" name="Town">
  <param name="n" value="1000"/>
  <param name="circle" value="4"/>
  <param name="friends" value="Array.from({length: n}, (_, i) => Array.from({length: circle}, () => (i + rand.integer(1, n - 1)) % n))"/>

  <part name="person" src="person.scxml" count="n">
    <with name="friends" value="friends[index].length"/>
    <with name="isFirstCase" value="index &lt; 10"/>
  </part>
  <connect from="person.visit" to="person[friends[sender][message]].visit"/>
</coupled>
