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
                <changeLog>
                    <logEntry>
                        <description>Thermal system of aircraft: Powertrain exchanger</description>
                        <timestamp>2026-12-21T10:30:50Z</timestamp>
                        <creator>openmdao-hx</creator>
                    </logEntry>
                </changeLog>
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
                            <a>1.3145019714594195</a>
                            <b>0.2</b>
                            <c>0.07807006604484756</c>
                        </parallelepiped>
                    </geometry>
                    <mass uID="openmdaoHX_plateExchanger_mass">
                        <mass>9.145994719281964</mass>
                    </mass>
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
    <toolspecific>
        <tool>
            <name>openmdao-hx</name>
            <version>0.1.0</version>
            <thermalSystem xmlns="urn:openmdao-hx:cpacs" format="1" modelUID="aircraft">
                <case origin="user"># The exchanger that cools a superconducting motor with its own fuel: Sagala (2025), 6.3.1 and 6.5.
# openmdao-hx cpacs run powertrain.xml sized.xml --case powertrain.toml
format = 1
title = "Powertrain exchanger"

[components.helium]
type = "FlowStart"
fluid = "Helium"
mdot = { uid = "maximumPower", xpath = ".//powerFlow[name='helium']//massFlowValue", unit = "kg/s" }
T = { uid = "maximumPower", xpath = ".//powerFlow[name='helium']//temperature", unit = "K" }
p = { uid = "maximumPower", xpath = ".//powerFlow[name='helium']//pressure", unit = "Pa" }

[components.hydrogen]
type = "FlowStart"
fluid = "ParaHydrogen"
mdot = { uid = "maximumPower", xpath = ".//powerFlow[name='hydrogen']//massFlowValue", unit = "kg/s" }
T = { uid = "maximumPower", xpath = ".//powerFlow[name='hydrogen']//temperature", unit = "K" }
p = { uid = "maximumPower", xpath = ".//powerFlow[name='hydrogen']//pressure", unit = "Pa" }

[components.core]
type = "ChevronPlateHX"
hot_in = "helium.outlet"
cold_in = "hydrogen.outlet"
mode = "size"
solve_for = "depth_and_height"
given = "Q"
Q_target = { uid = "motorCooler", read = "heat_load" }
material = "Al5083"
width = "0.15 m"
dp_hot_allowed = "150 kPa"
dp_cold_allowed = "70 kPa"

[cpacs.installed]
core = "motorCooler"
</case>
                <override>core.width=0.2</override>
                <option name="helium.fluid">Helium</option>
                <option name="helium.given">T</option>
                <option name="hydrogen.fluid">ParaHydrogen</option>
                <option name="hydrogen.given">T</option>
                <option name="core.hot_fluid">Helium</option>
                <option name="core.cold_fluid">ParaHydrogen</option>
                <option name="core.arrangement">counterflow</option>
                <option name="core.cells">6</option>
                <option name="core.mode">size</option>
                <option name="core.given">Q</option>
                <option name="core.profile">false</option>
                <option name="core.material">Al5083</option>
                <option name="core.solve_for">depth_and_height</option>
                <option name="core.whole_counts">false</option>
                <option name="core.goodness">false</option>
                <option name="core.icing">false</option>
                <results>
                    <value name="helium.mdot" units="kg/s">0.6</value>
                    <value name="helium.p" units="Pa">1200000.0</value>
                    <value name="helium.T" units="K">50.0</value>
                    <value name="helium.outlet:mdot" units="kg/s">0.6</value>
                    <value name="helium.outlet:p" units="Pa">1200000.0</value>
                    <value name="helium.outlet:h" units="J/kg">265355.08198915987</value>
                    <value name="helium.outlet:T" units="K">50.00000000000004</value>
                    <value name="helium.range_margin" units="unitless">0.9750004999900002</value>
                    <value name="hydrogen.mdot" units="kg/s">0.145</value>
                    <value name="hydrogen.p" units="Pa">1370000.0</value>
                    <value name="hydrogen.T" units="K">20.0</value>
                    <value name="hydrogen.outlet:mdot" units="kg/s">0.145</value>
                    <value name="hydrogen.outlet:p" units="Pa">1370000.0</value>
                    <value name="hydrogen.outlet:h" units="J/kg">9686.398554015594</value>
                    <value name="hydrogen.outlet:T" units="K">20.000000000000007</value>
                    <value name="hydrogen.range_margin" units="unitless">0.9800003999920002</value>
                    <value name="core.hot_in:mdot" units="kg/s">0.6</value>
                    <value name="core.hot_in:p" units="Pa">1200000.0</value>
                    <value name="core.hot_in:h" units="J/kg">265355.08198915987</value>
                    <value name="core.cold_in:mdot" units="kg/s">0.145</value>
                    <value name="core.cold_in:p" units="Pa">1370000.0</value>
                    <value name="core.cold_in:h" units="J/kg">9686.398554015594</value>
                    <value name="core.width" units="m">0.2</value>
                    <value name="core.plate_thickness" units="m">0.0003</value>
                    <value name="core.plate_gap" units="m">0.002</value>
                    <value name="core.wavelength" units="m">0.007</value>
                    <value name="core.chevron_angle" units="rad">1.0471975511965976</value>
                    <value name="core.hot_fouling" units="m**2*K/W">0.0</value>
                    <value name="core.hot_header_loss_coefficient" units="unitless">0.0</value>
                    <value name="core.cold_fouling" units="m**2*K/W">0.0</value>
                    <value name="core.cold_header_loss_coefficient" units="unitless">0.0</value>
                    <value name="core.casing_thickness" units="m">0.0005</value>
                    <value name="core.dp_hot_allowed" units="Pa">150000.0</value>
                    <value name="core.dp_cold_allowed" units="Pa">70000.0</value>
                    <value name="core.Q_target" units="W">78600.0</value>
                    <value name="core.depth" units="m">1.3145019714594195</value>
                    <value name="core.height" units="m">0.07807006604484756</value>
                    <value name="core.hot_out:mdot" units="kg/s">0.6</value>
                    <value name="core.hot_out:p" units="Pa">1050000.0</value>
                    <value name="core.hot_out:h" units="J/kg">134355.08198915992</value>
                    <value name="core.hot_out:T" units="K">25.533902239046498</value>
                    <value name="core.dp_hot" units="Pa">150000.00000000012</value>
                    <value name="core.cold_out:mdot" units="kg/s">0.145</value>
                    <value name="core.cold_out:p" units="Pa">1366225.0481914415</value>
                    <value name="core.cold_out:h" units="J/kg">551755.3640712567</value>
                    <value name="core.cold_out:T" units="K">39.76567944569138</value>
                    <value name="core.dp_cold" units="Pa">3774.9518085586155</value>
                    <value name="core.Q" units="W">78599.99999999997</value>
                    <value name="core.effectiveness" units="unitless">0.9547193132083176</value>
                    <value name="core.temperature_effectiveness" units="unitless">0.8155365920317839</value>
                    <value name="core.pinch" units="K">1.1502149857449362</value>
                    <value name="core.UA" units="W/K">24852.293574409894</value>
                    <value name="core.core_mass" units="kg">8.446679670465553</value>
                    <value name="core.casing_mass" units="kg">0.6993150488164112</value>
                    <value name="core.support_mass" units="kg">0.0</value>
                    <value name="core.mass" units="kg">9.145994719281964</value>
                    <value name="core.fluid_mass" units="kg">0.5772819166550519</value>
                    <value name="core.hot_fluid_mass" units="kg">0.1378018891633467</value>
                    <value name="core.cold_fluid_mass" units="kg">0.4394800274917052</value>
                    <value name="core.volume" units="m**3">0.02052465114558384</value>
                    <value name="core.hot_area" units="m**2">9.965318825037526</value>
                    <value name="core.hot_flow_area" units="m**2">0.006634501871417682</value>
                    <value name="core.hot_volume" units="m**3">0.00872106578962975</value>
                    <value name="core.hot_hydraulic_diameter" units="m">0.003395040557693754</value>
                    <value name="core.cold_area" units="m**2">9.965318825037526</value>
                    <value name="core.cold_flow_area" units="m**2">0.006634501871417682</value>
                    <value name="core.cold_volume" units="m**3">0.00872106578962975</value>
                    <value name="core.cold_hydraulic_diameter" units="m">0.003395040557693754</value>
                    <value name="core.freezing_margin" units="K">21.39989074208697</value>
                    <value name="core.T_wall_max" units="K">45.811527208151226</value>
                    <value name="core.void_ratio" units="unitless">1.0</value>
                    <value name="core.area_ratio" units="unitless">1.0</value>
                    <value name="core.solid_fraction" units="unitless">0.15471363983794997</value>
                    <value name="core.plates" units="unitless">34.17250935708841</value>
                    <value name="core.range_margin" units="unitless">-0.8538967712609802</value>
                    <warning>core, node 0, hot side: Reynolds number is 6.844e+04; Martin (1996) holds from 200 to 1e+04</warning>
                    <warning>core, node 0, cold side: Reynolds number is 3.332e+04; Martin (1996) holds from 200 to 1e+04</warning>
                    <warning>core, node 0, cold side: distance of the reduced pressure from 1.05 is 0.0134; heat transfer by bulk properties near the critical point holds from 0.15</warning>
                </results>
            </thermalSystem>
        </tool>
    </toolspecific>
</cpacs>
