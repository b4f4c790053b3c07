<?xml version="1.0" encoding="UTF-8"?>
<!-- The trio on a Csound orchestra of your own: ensemble compile samples/own-orchestra.xml samples/trio -->
<ensemble xmlns="https://charlesames.net/ensemble">
  <noteList>
    <orchestra>own-orchestra.orc</orchestra>
    <!-- One for each instr of the orchestra, with a parameter for each field that it reads. -->
    <instrument id="1" name="Reed">
      <parameter id="4" name="Amplitude Curve"/>
      <parameter id="5" name="Brightness Curve"/>
      <parameter id="6" name="Frequency"/>
      <parameter id="7" name="Pan"/>
    </instrument>
    <instrument id="2" name="Chiff">
      <parameter id="4" name="Amplitude"/>
      <parameter id="5" name="Centre Frequency"/>
      <parameter id="6" name="Pan"/>
    </instrument>
    <instrument id="3" name="Tine">
      <parameter id="4" name="Amplitude"/>
      <parameter id="5" name="Pitch"/>
      <parameter id="6" name="Index"/>
      <parameter id="7" name="Pan"/>
    </instrument>
  </noteList>

  <choir name="Trio">
    <voice id="1" name="Melody"/>
    <voice id="2" name="Right hand"/>
    <voice id="3" name="Left hand"/>
    <voice id="4" name="Bass"/>
    <!-- The orchestra has 0dbfs = 1, so the dynamics become amplitudes from 0.012 to 0.24. -->
    <contour id="1" index="1" name="Velocity" mode="LINEAR">
      <minValue>0</minValue><maxValue>128</maxValue>
      <minExpValue>0.012</minExpValue><maxExpValue>0.24</maxExpValue>
    </contour>
    <!-- A contour of your own: the tone grows brighter up to bar 8, and opens and closes in the last chord. -->
    <contour id="2" index="2" name="Brightness" mode="LINEAR">
      <default>1</default>
      <segment startTime="m1" startValue="1" endTime="m8" endValue="3"/>
      <segment startTime="m16" startValue="1" endTime="m16b2.5" endValue="10"/>
      <segment startTime="m16b2.5" startValue="10" endTime="end" endValue="0"/>
    </contour>
  </choir>

  <!-- Two statements for each note: a puff of noise, and the tone. Parameters without a link are filled by name. -->
  <instrument id="1" name="Pipe">
    <voice default="true">Melody</voice>
    <midi><program>75</program><pan>-35</pan></midi>
    <noteList>
      <instrumentLink id="1">
        <noteListInstrument>Chiff</noteListInstrument>
        <delay>-0.02</delay>
        <duration>0.05</duration>
        <parameterLink id="5"><type>CONSTANT</type><value>2500</value></parameterLink>
      </instrumentLink>
      <instrumentLink id="2">
        <noteListInstrument>Reed</noteListInstrument>
      </instrumentLink>
    </noteList>
  </instrument>

  <instrument id="2" name="Electric piano">
    <voice default="true">Right hand</voice>
    <voice default="true">Left hand</voice>
    <midi><program>5</program></midi>
    <noteList>
      <instrumentLink id="1">
        <noteListInstrument>Tine</noteListInstrument>
        <parameterLink id="5"><type>ATTRIBUTE</type><reference>Onset Pitch</reference><unit>pch</unit></parameterLink>
        <parameterLink id="6"><reference>Brightness</reference><moment>CURVE</moment></parameterLink>
      </instrumentLink>
    </noteList>
  </instrument>

  <instrument id="3" name="Bassoon">
    <voice default="true">Bass</voice>
    <midi><program>71</program><pan>35</pan></midi>
    <noteList><noteListInstrument>Reed</noteListInstrument></noteList>
  </instrument>

  <instrument id="4" name="Plucked" technique="pizzicato">
    <voice default="false">Melody</voice>
    <voice default="false">Bass</voice>
    <midi><program>46</program></midi>
    <noteList>
      <instrumentLink id="1">
        <noteListInstrument>Tine</noteListInstrument>
        <duration>0.25</duration>
        <parameterLink id="5"><type>ATTRIBUTE</type><reference>Onset Pitch</reference><unit>pch</unit></parameterLink>
        <parameterLink id="6"><reference>Brightness</reference><moment>CURVE</moment></parameterLink>
      </instrumentLink>
    </noteList>
  </instrument>
</ensemble>
