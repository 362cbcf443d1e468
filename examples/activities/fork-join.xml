<!--
  Ten actions with exponential times and no queues. A job is lost at an action if the service under way outlasts the
  period, which at a mean equal to the period has the chance 1/e. So each action loses 199/e, about 73, of 200 jobs.
  Table 1 of Alshareef and Sarjoughian averages 36.4 for these parameters, which is what 100 jobs would give.
-->
<activity xmlns="urn:evtick:1" name="ForkJoin">
  <param name="jobs" value="200"/>
  <param name="period" value="10"/>
  <param name="mean" value="10"/>
  <out name="finished"/>

  <initial name="start" result="1"/>
  <merge name="again"/>
  <action name="arrive" time="period"/>
  <decision name="more"/>
  <flow-final name="enough"/>
  <flow from="start" to="again"/>
  <flow from="again" to="arrive"/>
  <flow from="arrive" to="more" value="token + 1"/>
  <flow from="more" to="again" when="token &lt;= jobs"/>
  <flow from="more" to="enough" when="else"/>

  <fork name="split"/>
  <action name="work" count="10" time="rand.exponential(mean)" queue="0"/>
  <!-- Without the key, a loss on one branch would pair up different jobs. -->
  <join name="gather" key="token"/>
  <flow from="arrive" to="split"/>
  <flow from="split" to="work"/>
  <flow from="work" to="gather"/>
  <flow from="gather" to="finished"/>
</activity>
