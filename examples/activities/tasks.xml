<!-- Hands over all its tasks at time 0. -->
<activity xmlns="urn:evtick:1" name="Tasks">
  <param name="tasks" value="1"/>
  <out name="task"/>
  <initial name="start" count="tasks" result="({id: index, stages: 0})"/>
  <flow from="start" to="task"/>
</activity>
