<!-- A generator feeds a processor. The transducer is the experiment: it measures, and it stops the run. -->
<coupled xmlns="urn:evtick:1" name="GPT" wiring="by-name">
  <param name="period" value="3"/>
  <param name="time" value="5"/>
  <param name="jobs" value="3"/>
  <out name="report"/>

  <part name="generator" src="generator.scxml"><with name="period" value="period"/></part>
  <part name="processor" src="processor.scxml"><with name="time" value="time"/></part>
  <part name="transducer" src="transducer.scxml"><with name="jobs" value="jobs"/></part>
</coupled>
