<!-- Each task is divided among all the actions. Dividing and combining take longer the more actions there are. -->
<activity xmlns="urn:evtick:1" name="DivideAndConquer">
  <param name="tasks" value="3"/>
  <param name="actions" value="2"/>
  <param name="work" value="10"/>
  <param name="overhead" value="0"/>
  <out name="finished"/>

  <part name="source" src="tasks.xml"><with name="tasks" value="tasks"/></part>
  <fork name="divide" time="overhead * actions"/>
  <action name="conquer" count="actions" time="token.work"/>
  <join name="combine" time="overhead * actions" key="token.id"
        result="({id: token.id, work: tokens.reduce((sum, share) => sum + share.work, 0)})"/>

  <flow from="source.task" to="divide"/>
  <flow from="divide" to="conquer" value="({id: token.id, work: work / actions})"/>
  <flow from="conquer" to="combine"/>
  <flow from="combine" to="finished"/>
</activity>
