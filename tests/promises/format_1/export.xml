<?xml version="1.0" encoding="UTF-8"?>
<cpacs>
    <header>
        <name>Thermal system</name>
        <version>1.0.0</version>
        <cpacsVersion>3.5</cpacsVersion>
        <versionInfos>
            <versionInfo version="1.0.0">
                <cpacsVersion>3.5</cpacsVersion>
                <description>Exported from a case file</description>
                <timestamp>2026-12-21T10:30:39Z</timestamp>
                <creator>openmdao-hx</creator>
                <changeLog>
                    <logEntry>
                        <description>Thermal system of aircraft: Oil cooler</description>
                        <timestamp>2026-12-21T10:30:40Z</timestamp>
                        <creator>openmdao-hx</creator>
                    </logEntry>
                </changeLog>
            </versionInfo>
        </versionInfos>
    </header>
    <vehicles>
        <aircraft>
            <model uID="aircraft">
                <name>Aircraft</name>
            </model>
        </aircraft>
    </vehicles>
    <toolspecific>
        <tool>
            <name>openmdao-hx</name>
            <version>0.1.0</version>
            <thermalSystem xmlns="urn:openmdao-hx:cpacs" format="1" modelUID="aircraft">
                <case origin="user"># A balanced counterflow cooler at constant properties, whose duty is 200 kW x NTU / (1 + NTU).
format = 1
title = "Oil cooler"

[components.oil]
type = "FlowStart"
fluid = { name = "oil", rho = 850, cp = "2 kJ/(kg K)", mu = "10 mPa s", k = 0.13 }
mdot = "1 kg/s"
T = "120 &#176;C"

[components.water]
type = "FlowStart"
fluid = { name = "coolant", rho = 1000, cp = 4000, mu = 1e-3, k = 0.6 }
mdot = 0.5
T = 293.15

[components.core]
type = "ConductanceHX"
hot_in = "oil.outlet"
cold_in = "water.outlet"
UA = "2 kW/K"

[optimize]
pop_size = 6
generations = 2
seed = 1
minimize = ["core.UA"]
maximize = ["core.Q"]
variables = { "core.UA" = { lower = "100 W/K", upper = "9 kW/K" } }
constraints = { "core.pinch" = { lower = "20 K" } }
</case>
                <option name="oil.fluid">oil</option>
                <option name="oil.given">T</option>
                <option name="water.fluid">coolant</option>
                <option name="water.given">T</option>
                <option name="core.hot_fluid">oil</option>
                <option name="core.cold_fluid">coolant</option>
                <option name="core.arrangement">counterflow</option>
                <option name="core.cells">4</option>
                <option name="core.mode">rate</option>
                <option name="core.profile">false</option>
                <option name="core.icing">false</option>
                <results>
                    <value name="oil.mdot" units="kg/s">1.0</value>
                    <value name="oil.p" units="Pa">101325.0</value>
                    <value name="oil.T" units="K">393.15</value>
                    <value name="oil.outlet:mdot" units="kg/s">1.0</value>
                    <value name="oil.outlet:p" units="Pa">101325.0</value>
                    <value name="oil.outlet:h" units="J/kg">190000.0</value>
                    <value name="oil.outlet:T" units="K">393.15</value>
                    <value name="oil.range_margin" units="unitless">1.0</value>
                    <value name="water.mdot" units="kg/s">0.5</value>
                    <value name="water.p" units="Pa">101325.0</value>
                    <value name="water.T" units="K">293.15</value>
                    <value name="water.outlet:mdot" units="kg/s">0.5</value>
                    <value name="water.outlet:p" units="Pa">101325.0</value>
                    <value name="water.outlet:h" units="J/kg">-20000.0</value>
                    <value name="water.outlet:T" units="K">293.15</value>
                    <value name="water.range_margin" units="unitless">1.0</value>
                    <value name="core.hot_in:mdot" units="kg/s">1.0</value>
                    <value name="core.hot_in:p" units="Pa">101325.0</value>
                    <value name="core.hot_in:h" units="J/kg">190000.0</value>
                    <value name="core.cold_in:mdot" units="kg/s">0.5</value>
                    <value name="core.cold_in:p" units="Pa">101325.0</value>
                    <value name="core.cold_in:h" units="J/kg">-20000.0</value>
                    <value name="core.pressure_loss_hot" units="unitless">0.0</value>
                    <value name="core.pressure_loss_cold" units="unitless">0.0</value>
                    <value name="core.UA" units="W/K">3867.6053958559232</value>
                    <value name="core.hot_out:mdot" units="kg/s">1.0</value>
                    <value name="core.hot_out:p" units="Pa">101325.0</value>
                    <value name="core.hot_out:h" units="J/kg">58170.9101096855</value>
                    <value name="core.hot_out:T" units="K">327.2354550548427</value>
                    <value name="core.dp_hot" units="Pa">0.0</value>
                    <value name="core.cold_out:mdot" units="kg/s">0.5</value>
                    <value name="core.cold_out:p" units="Pa">101325.0</value>
                    <value name="core.cold_out:h" units="J/kg">243658.179780629</value>
                    <value name="core.cold_out:T" units="K">359.0645449451572</value>
                    <value name="core.dp_cold" units="Pa">0.0</value>
                    <value name="core.Q" units="W">131829.0898903145</value>
                    <value name="core.effectiveness" units="unitless">0.6591454494515723</value>
                    <value name="core.temperature_effectiveness" units="unitless">0.6591454494515727</value>
                    <value name="core.pinch" units="K">34.08545505484277</value>
                    <value name="core.range_margin" units="unitless">1.0</value>
                    <warning>core has no geometry, so it has no box or mass to write</warning>
                    <front>
                        <design>
                            <value name="core.UA">1383.0205532047403</value>
                            <value name="core.Q">81762.468270824</value>
                            <value name="core.pinch">59.11876586458797</value>
                        </design>
                        <design>
                            <value name="core.UA">2158.649379256696</value>
                            <value name="core.Q">103814.92558733227</value>
                            <value name="core.pinch">48.092537206333866</value>
                        </design>
                        <design>
                            <value name="core.UA">3867.6053958559232</value>
                            <value name="core.Q">131829.0898903145</value>
                            <value name="core.pinch">34.08545505484277</value>
                        </design>
                        <design>
                            <value name="core.UA">4655.212459832284</value>
                            <value name="core.Q">139896.73471520093</value>
                            <value name="core.pinch">30.051632642399532</value>
                        </design>
                        <design>
                            <value name="core.UA">4989.3536146125225</value>
                            <value name="core.Q">142770.1012059646</value>
                            <value name="core.pinch">28.614949397017707</value>
                        </design>
                        <design>
                            <value name="core.UA">6226.464842556015</value>
                            <value name="core.Q">151376.4408338835</value>
                            <value name="core.pinch">24.311779583058307</value>
                        </design>
                    </front>
                </results>
            </thermalSystem>
        </tool>
    </toolspecific>
</cpacs>
