<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="model/x-ply">
    <comment>PLY model</comment>
    <glob pattern="*.ply"/>
  </mime-type>
  <mime-type type="model/x-fbx">
    <comment>FBX model</comment>
    <glob pattern="*.fbx"/>
  </mime-type>
  <mime-type type="model/vnd.collada+xml">
    <comment>COLLADA model</comment>
    <glob pattern="*.dae"/>
  </mime-type>
  <mime-type type="model/x-zae">
    <comment>Zipped COLLADA model</comment>
    <glob pattern="*.zae"/>
  </mime-type>
  <mime-type type="model/x-usd">
    <comment>USD scene</comment>
    <glob pattern="*.usd"/>
    <glob pattern="*.usdc"/>
  </mime-type>
  <mime-type type="model/vnd.usda">
    <comment>USD scene as text</comment>
    <glob pattern="*.usda"/>
  </mime-type>
  <mime-type type="model/vnd.usdz+zip">
    <comment>USDZ scene</comment>
    <glob pattern="*.usdz"/>
  </mime-type>
  <mime-type type="model/x-off">
    <comment>OFF model</comment>
    <glob pattern="*.off"/>
  </mime-type>
  <mime-type type="model/x-xyz">
    <comment>Point cloud as text</comment>
    <glob pattern="*.xyz"/>
    <glob pattern="*.pts"/>
  </mime-type>
  <mime-type type="model/x-gaussian-splats">
    <comment>Gaussian splats</comment>
    <glob pattern="*.splat"/>
    <glob pattern="*.spz"/>
    <glob pattern="*.sog"/>
  </mime-type>
  <mime-type type="model/x-urdf">
    <comment>URDF robot</comment>
    <glob pattern="*.urdf"/>
  </mime-type>
  <mime-type type="model/step">
    <comment>STEP model</comment>
    <glob pattern="*.step"/>
    <glob pattern="*.stp"/>
  </mime-type>
  <mime-type type="model/step+zip">
    <comment>Compressed STEP model</comment>
    <glob pattern="*.stpz"/>
  </mime-type>
  <mime-type type="model/x-pcd">
    <comment>PCD point cloud</comment>
    <glob pattern="*.pcd"/>
    <!-- Photo CD pictures have the same extension. -->
    <magic><match type="string" offset="0" value="# .PCD"/></magic>
  </mime-type>
  <mime-type type="application/vnd.las">
    <comment>LAS point cloud</comment>
    <glob pattern="*.las"/>
  </mime-type>
  <mime-type type="application/vnd.laszip">
    <comment>LAZ point cloud</comment>
    <glob pattern="*.laz"/>
  </mime-type>
</mime-info>
