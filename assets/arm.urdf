<?xml version="1.0"?>
<robot name="arm">
  <material name="steel"><color rgba="0.55 0.58 0.63 1"/></material>
  <material name="orange"><color rgba="0.95 0.5 0.12 1"/></material>

  <link name="base">
    <visual>
      <origin xyz="0 0 0.03"/>
      <geometry><cylinder radius="0.11" length="0.06"/></geometry>
      <material name="steel"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.03"/>
      <geometry><box size="0.23 0.23 0.07"/></geometry>
    </collision>
  </link>
  <link name="turret">
    <visual>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.06" length="0.1"/></geometry>
      <material name="orange"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.1"/>
      <geometry><sphere radius="0.065"/></geometry>
      <material name="steel"/>
    </visual>
  </link>
  <link name="upper_arm">
    <visual>
      <origin xyz="0 0 0.15"/>
      <geometry><box size="0.06 0.07 0.3"/></geometry>
      <material name="orange"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.3" rpy="1.5707963267949 0 0"/>
      <geometry><cylinder radius="0.045" length="0.09"/></geometry>
      <material name="steel"/>
    </visual>
  </link>
  <link name="forearm">
    <visual>
      <origin xyz="0 0 0.125"/>
      <geometry><cylinder radius="0.025" length="0.25"/></geometry>
      <material name="orange"/>
    </visual>
  </link>
  <link name="palm">
    <visual>
      <geometry><box size="0.04 0.12 0.03"/></geometry>
      <material name="steel"/>
    </visual>
  </link>
  <link name="left_finger">
    <visual>
      <origin xyz="0 0.006 0.035"/>
      <geometry><box size="0.025 0.012 0.07"/></geometry>
      <material name="orange"/>
    </visual>
  </link>
  <link name="right_finger">
    <visual>
      <origin xyz="0 -0.006 0.035"/>
      <geometry><box size="0.025 0.012 0.07"/></geometry>
      <material name="orange"/>
    </visual>
  </link>
  <!-- It looks along its -z with y up, past the fingers. -->
  <link name="camera"/>

  <joint name="pan" type="continuous">
    <parent link="base"/><child link="turret"/>
    <origin xyz="0 0 0.06"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="turret"/><child link="upper_arm"/>
    <origin xyz="0 0 0.1"/><axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="forearm"/>
    <origin xyz="0 0 0.3" rpy="0 0.5 0"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" effort="50" velocity="2"/>
  </joint>
  <joint name="wrist" type="continuous">
    <parent link="forearm"/><child link="palm"/>
    <origin xyz="0 0 0.265"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="grip" type="prismatic">
    <parent link="palm"/><child link="left_finger"/>
    <origin xyz="0 0 0.015"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="0.045" effort="20" velocity="0.1"/>
  </joint>
  <joint name="right_grip" type="prismatic">
    <parent link="palm"/><child link="right_finger"/>
    <origin xyz="0 0 0.015"/><axis xyz="0 1 0"/>
    <limit lower="-0.045" upper="0" effort="20" velocity="0.1"/>
    <mimic joint="grip" multiplier="-1"/>
  </joint>
  <joint name="camera_mount" type="fixed">
    <parent link="palm"/><child link="camera"/>
    <origin xyz="-0.05 0 -0.03" rpy="2.9 0 -1.5707963267949"/>
  </joint>
</robot>
