<?xml version="1.0" encoding="UTF-8"?>
<cpacs>
    <header>
        <name>Superconducting powertrain</name>
        <description>The motor and cables of a 7.6 MW fuel-cell powertrain, after Sagala (2025), Table 6.4</description>
        <version>1.0.0</version>
        <versionInfos>
            <versionInfo version="1.0.0">
                <cpacsVersion>3.5</cpacsVersion>
                <description>Loads and flows at maximum power. Every box is a placeholder.</description>
                <timestamp>2026-12-21T00:00:00Z</timestamp>
                <creator>The openmdao-hx project</creator>
            </versionInfo>
        </versionInfos>
    </header>
    <vehicles>
        <aircraft>
            <model uID="aircraft">
                <name>Hydrogen-electric aircraft</name>
                <systems>
                    <genericSystems>
                        <genericSystem uID="powertrain">
                            <name>Powertrain</name>
                            <components>
                                <component uID="cryostat">
                                    <name>Motor and cables in their cryostat</name>
                                    <systemElementUID>placeholder</systemElementUID>
                                </component>
                                <component uID="fuelPump">
                                    <name>Hydrogen pump</name>
                                    <systemElementUID>placeholder</systemElementUID>
                                </component>
                                <component uID="motorCooler">
                                    <name>Helium-to-hydrogen exchanger</name>
                                    <systemElementUID>plateExchanger</systemElementUID>
                                </component>
                            </components>
                        </genericSystem>
                    </genericSystems>
                </systems>
                <systemArchitectures>
                    <systemArchitecture>
                        <name>Cooling of the motor</name>
                        <systemType>generic</systemType>
                        <connections>
                            <connection uID="heliumLine">
                                <name>Helium line</name>
                                <source><componentUID>cryostat</componentUID></source>
                                <target><componentUID>motorCooler</componentUID></target>
                            </connection>
                            <connection uID="hydrogenLine">
                                <name>Hydrogen line</name>
                                <source><componentUID>fuelPump</componentUID></source>
                                <target><componentUID>motorCooler</componentUID></target>
                            </connection>
                        </connections>
                    </systemArchitecture>
                </systemArchitectures>
                <analyses>
                    <powerBreakdowns>
                        <staticCases>
                            <staticCase uID="maximumPower">
                                <name>Maximum power</name>
                                <specification>
                                    <altitude>0</altitude>
                                    <machNumber>0.2</machNumber>
                                    <environment><atmosphericModel>ISA</atmosphericModel><deltaTemperature>0</deltaTemperature></environment>
                                </specification>
                                <powerBreakdownData>
                                    <powerFlow>
                                        <name>losses</name>
                                        <connectionUID>heliumLine</connectionUID>
                                        <heatFlow><heatFlowValue>78600</heatFlowValue></heatFlow>
                                    </powerFlow>
                                    <powerFlow>
                                        <name>helium</name>
                                        <connectionUID>heliumLine</connectionUID>
                                        <massFlow>
                                            <massFlowValue>0.6</massFlowValue>
                                            <singlePhaseMassFlow>
                                                <pressure>1200000</pressure>
                                                <temperature>50</temperature>
                                            </singlePhaseMassFlow>
                                        </massFlow>
                                    </powerFlow>
                                    <powerFlow>
                                        <name>hydrogen</name>
                                        <connectionUID>hydrogenLine</connectionUID>
                                        <massFlow>
                                            <massFlowValue>0.145</massFlowValue>
                                            <singlePhaseMassFlow>
                                                <pressure>1370000</pressure>
                                                <temperature>20</temperature>
                                            </singlePhaseMassFlow>
                                        </massFlow>
                                    </powerFlow>
                                </powerBreakdownData>
                            </staticCase>
                        </staticCases>
                    </powerBreakdowns>
                </analyses>
            </model>
        </aircraft>
        <systemElements>
            <heatExchangers>
                <heatExchanger uID="plateExchanger">
                    <name>Chevron plate exchanger</name>
                    <geometry>
                        <parallelepiped>
                            <a>1</a>
                            <b>1</b>
                            <c>1</c>
                        </parallelepiped>
                    </geometry>
                </heatExchanger>
            </heatExchangers>
            <genericComponents>
                <genericComponent uID="placeholder">
                    <name>Not sized here</name>
                    <geometry>
                        <parallelepiped>
                            <a>1</a>
                            <b>1</b>
                            <c>1</c>
                        </parallelepiped>
                    </geometry>
                </genericComponent>
            </genericComponents>
        </systemElements>
    </vehicles>
</cpacs>
