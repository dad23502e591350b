<?xml version="1.0" encoding="UTF-8"?>
<!-- A twin whose two coolers share one element of the library. -->
<cpacs>
  <header>
    <name>Zweimotoriges Flugzeug für 20 °C</name>
    <version>1.0.0</version>
    <versionInfos>
      <versionInfo version='1.0.0'>
        <cpacsVersion>3.5</cpacsVersion>
        <description>R&amp;D &#8211; <![CDATA[<draft>]]></description>
        <timestamp>2026-01-01T00:00:00</timestamp>
        <creator>another tool</creator>
      </versionInfo>
    </versionInfos>
  </header>
  <vehicles>
    <aircraft>
      <model uID="twin">
        <name>Twin</name>
        <reference>
          <area>6.10E+01</area>
          <length>2.500</length>
        </reference>
        <systems>
          <genericSystems>
            <genericSystem uID="drive">
              <name>Drive</name>
              <components>
                <component uID="motor"><name>Motor</name><systemElementUID>machine</systemElementUID></component>
                <component uID="stack"><name>Stack</name><systemElementUID>cells</systemElementUID></component>
                <component uID="left">
                  <name>Left cooler</name>
                  <systemElementUID>cooler</systemElementUID>
                </component>
                <component uID="right">
                  <name>Right cooler</name>
                  <!-- <systemElementUID>older</systemElementUID> -->
                  <systemElementUID>cooler</systemElementUID>
                </component>
              </components>
            </genericSystem>
          </genericSystems>
        </systems>
        <systemArchitectures>
          <systemArchitecture>
            <name>Cooling</name>
            <systemType>generic</systemType>
            <connections>
              <connection uID="motor_left">
                <name>Motor to its cooler</name>
                <source><componentUID>motor</componentUID></source>
                <target><componentUID>left</componentUID></target>
              </connection>
              <connection uID="stack_right">
                <name>Stack to its cooler</name>
                <source><componentUID>stack</componentUID></source>
                <target><componentUID>right</componentUID></target>
              </connection>
            </connections>
          </systemArchitecture>
        </systemArchitectures>
        <analyses>
          <powerBreakdowns>
            <staticCases>
              <staticCase uID="atTakeOff">
                <name>Take-off</name>
                <specification><flightPointUID>takeOff</flightPointUID></specification>
                <powerBreakdownData>
                  <powerFlow>
                    <name>Motor losses</name>
                    <connectionUID>motor_left</connectionUID>
                    <heatFlow><heatFlowValue>60000.0</heatFlowValue></heatFlow>
                  </powerFlow>
                  <powerFlow>
                    <name>Stack losses</name>
                    <connectionUID>stack_right</connectionUID>
                    <heatFlow><heatFlowValue>150000.5</heatFlowValue></heatFlow>
                  </powerFlow>
                </powerBreakdownData>
              </staticCase>
              <staticCase uID="inCruise">
                <name>Cruise</name>
                <specification><flightPointUID>cruise</flightPointUID></specification>
                <powerBreakdownData>
                  <powerFlow>
                    <name>Motor losses</name>
                    <connectionUID>motor_left</connectionUID>
                    <heatFlow><heatFlowValue>40000.0</heatFlowValue></heatFlow>
                  </powerFlow>
                  <powerFlow>
                    <name>Stack losses</name>
                    <connectionUID>stack_right</connectionUID>
                    <heatFlow><heatFlowValue>100000.0</heatFlowValue></heatFlow>
                  </powerFlow>
                </powerBreakdownData>
              </staticCase>
            </staticCases>
          </powerBreakdowns>
          <massBreakdown>
            <designMasses>
              <mTOM uID="takeOffMass"><mass>9000</mass></mTOM>
              <mZFM uID="zeroFuelMass"><mass>8500</mass></mZFM>
              <mMLM uID="landingMass"><mass>8900</mass></mMLM>
              <mMRM uID="rampMass"><mass>9010</mass></mMRM>
            </designMasses>
            <payload><massDescription uID="payloadMass"><mass>2000</mass></massDescription></payload>
            <fuel><massDescription uID="fuelMass"><mass>500</mass></massDescription></fuel>
            <mOEM>
              <massDescription uID="operatingMass"><mass>6500</mass></massDescription>
              <mEM>
                <massDescription uID="emptyMass"><mass>6300</mass></massDescription>
                <mSystems>
                  <massDescription uID="systemsMass"><mass>800</mass></massDescription>
                </mSystems>
              </mEM>
            </mOEM>
          </massBreakdown>
        </analyses>
      </model>
    </aircraft>
    <flightPoints>
      <flightPoint uID="takeOff">
        <name>Take-off</name>
        <altitude>0</altitude>
        <machNumber>0.15</machNumber>
        <environment>
          <atmosphericModel>ISA</atmosphericModel>
          <deltaTemperature>15</deltaTemperature>
        </environment>
      </flightPoint>
      <flightPoint uID="cruise">
        <name>Cruise</name>
        <altitude>6000.0</altitude>
        <trueAirSpeed>126.6</trueAirSpeed>
        <environment><atmosphericModel>ISA</atmosphericModel><deltaTemperature>0</deltaTemperature></environment>
      </flightPoint>
    </flightPoints>
    <systemElements>
      <heatExchangers>
        <heatExchanger uID="cooler">
          <name>Cooler</name>
          <geometry>
            <parallelepiped>
              <a>1.0</a>
              <b>1.0</b>
              <c>1.0</c>
            </parallelepiped>
          </geometry>
        </heatExchanger>
      </heatExchangers>
      <genericComponents>
        <genericComponent uID="machine">
          <name>Machine</name>
          <geometry><parallelepiped><a>.5</a><b>+0.5</b><c>5e-1</c></parallelepiped></geometry>
        </genericComponent>
        <genericComponent uID="cells">
          <name>Cells</name>
          <geometry><parallelepiped><a>1</a><b>1</b><c>1</c></parallelepiped></geometry>
        </genericComponent>
      </genericComponents>
    </systemElements>
  </vehicles>
  <toolspecific>
    <tool>
      <name>another tool</name>
      <version>2</version>
      <x:settings xmlns:x="urn:another-tool"   zeta="1" alpha='a > b'>
        <x:flows mapType="vector">1.5;2.0;</x:flows>
        <x:exhaust celsius="900"/>
        <x:duty></x:duty>
        <?keep this?>
      </x:settings>
    </tool>
  </toolspecific>
</cpacs>
