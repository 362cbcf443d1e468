<!-- After each stage a task comes back, to be checked and assigned to its next one. -->
<activity xmlns="urn:evtick:1" name="PipelineWithFeedback">
  <param name="tasks" value="3"/>
  <param name="actions" value="2"/>
  <param name="work" value="10"/>
  <out name="finished"/>

  <part name="source" src="tasks.xml"><with name="tasks" value="tasks"/></part>
  <decision name="assign"/>
  <action name="stage" count="actions" time="work / actions" result="({id: token.id, stages: token.stages + 1})"/>
  <merge name="collect"/>
  <decision name="inspect"/>

  <flow from="source.task" to="assign"/>
  <flow from="assign" to="stage" when="token.stages == index"/>
  <flow from="stage" to="collect"/>
  <flow from="collect" to="inspect"/>
  <flow from="inspect" to="finished" when="token.stages == actions"/>
  <flow from="inspect" to="assign" when="else"/>
</activity>
