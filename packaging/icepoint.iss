; The Windows installer, for Inno Setup 6.3 or later. UNTRIED: it has never been compiled or run.
;
;     python packaging\make_bundle.py
;     iscc /DVersion=0.1.0 packaging\icepoint.iss
;
; Updating and uninstalling leave the lab's data folder as it is.

#ifndef Version
  #error Give the version that "icepoint --version" prints: iscc /DVersion=0.1.0
#endif

[Setup]
AppId=Icepoint
AppName=Icepoint
AppVersion={#Version}
DefaultDirName={autopf}\Icepoint
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
LicenseFile=..\LICENSE
SetupIconFile=icepoint.ico
UninstallDisplayIcon={app}\icepoint-gui.exe
OutputDir=..\dist
OutputBaseFilename=icepoint-{#Version}-setup
SolidCompression=yes
WizardStyle=modern

[Languages]
Name: "en"; MessagesFile: "compiler:Default.isl"
Name: "de"; MessagesFile: "compiler:Languages\German.isl"

[Tasks]
Name: "desktopicon"; Description: "{cm:CreateDesktopIcon}"; GroupDescription: "{cm:AdditionalIcons}"

[InstallDelete]
; An older version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"
Type: filesandordirs; Name: "{app}\licences"

[Files]
Source: "..\dist\Icepoint\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs

[Icons]
Name: "{autoprograms}\Icepoint"; Filename: "{app}\icepoint-gui.exe"; WorkingDir: "%USERPROFILE%"
Name: "{autodesktop}\Icepoint"; Filename: "{app}\icepoint-gui.exe"; WorkingDir: "%USERPROFILE%"; Tasks: desktopicon

[Run]
Filename: "{app}\icepoint-gui.exe"; Description: "{cm:LaunchProgram,Icepoint}"; Flags: nowait postinstall skipifsilent
