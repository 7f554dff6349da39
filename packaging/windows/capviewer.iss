; Inno Setup 6 recipe, run by bundle.py. It installs for one user, and needs no administrator.

[Setup]
AppId=capviewer
AppName=capviewer
AppVersion={#Version}
SourceDir=..\..
DefaultDirName={autopf}\capviewer
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
LicenseFile=LICENSE
SetupIconFile=build\bundle\capviewer.ico
UninstallDisplayIcon={app}\capviewer.exe
OutputDir=dist
OutputBaseFilename=capviewer-{#Version}-setup

[Files]
Source: "dist\capviewer\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\capviewer"; Filename: "{app}\capviewer.exe"

[Run]
Filename: "{app}\capviewer.exe"; Description: "Open capviewer"; Flags: postinstall nowait skipifsilent
