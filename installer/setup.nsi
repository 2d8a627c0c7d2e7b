; The per-user installer. nsis.py describes the files to install in LAYOUT_HEADER.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off

!include "${LAYOUT_HEADER}"
!include MUI2.nsh
!include LogicLib.nsh

!define PRODUCT "xladdin"
!define APPS_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\xladdin"
!define START_MENU "$SMPROGRAMS\xladdin"

Name "${PRODUCT} ${VERSION}"
BrandingText "${PRODUCT} ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\xladdin"
InstallDirRegKey HKCU "${APPS_KEY}" InstallLocation

!define MUI_WELCOMEPAGE_TEXT "This adds gas storage valuation to Excel, for you alone. It needs no \
  administrator rights, no network and no other Python.$\n$\nClose Excel before you go on."
!define MUI_FINISHPAGE_TEXT "Start Excel and look for the xladdin tab.$\n$\nThe Start menu has \
  xladdin examples, and xladdin doctor in case something does not work."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!include guards.nsh
!include examples.nsh

; NSIS passes over a /D= that is quoted or unusable, and would install somewhere else in silence.
Function .onInit
  System::Call "kernel32::GetCommandLineW() p .r0"
  System::Call "shlwapi::StrStrIW(p r0, w '/D=') p .r0"
  ${If} $0 != 0
    System::Call "kernel32::lstrcpynW(w .r1, p r0, i ${NSIS_MAX_STRLEN})"
    StrCpy $1 $1 "" 3
    System::Call `shlwapi::StrTrimW(w r1 r1, w '" ')`
    StrCpy $INSTDIR $1
  ${EndIf}
FunctionEnd

; Each release is removed by its own uninstaller, which knows its files.
Function RemoveEarlier ; folder
  Pop $R0
  ${If} $R0 != ""
  ${AndIf} ${FileExists} "$R0\${UNINSTALLER}"
    DetailPrint "Removing the earlier release from $R0"
    ; A file may be held only briefly, as by a virus scanner, and removal is safe to repeat.
    ${For} $1 1 3
      StrCpy $0 ${FAILED}
      ExecWait '"$R0\${UNINSTALLER}" /S _?=$R0' $0
      ${If} $0 != ${FAILED}
        ${Break}
      ${EndIf}
      Sleep 500
    ${Next}
    ${If} $0 != 0
      !insertmacro STOP $0 "The earlier release in $R0 could not be removed. Restart Windows, \
        and run setup again."
    ${EndIf}
    ; Its file can stay locked for a moment after it has ended, and ours takes the same name.
    ${For} $1 1 100
      Delete "$R0\${UNINSTALLER}"
      ${IfNot} ${FileExists} "$R0\${UNINSTALLER}"
        ${Break}
      ${EndIf}
      Sleep 100
    ${Next}
    RMDir $R0
  ${EndIf}
FunctionEnd

Function AddToApps
  WriteRegStr HKCU "${APPS_KEY}" DisplayName "${PRODUCT}"
  WriteRegStr HKCU "${APPS_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${APPS_KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${APPS_KEY}" UninstallString '"$INSTDIR\${UNINSTALLER}"'
  WriteRegStr HKCU "${APPS_KEY}" QuietUninstallString '"$INSTDIR\${UNINSTALLER}" /S'
  WriteRegDWORD HKCU "${APPS_KEY}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${APPS_KEY}" NoModify 1
  WriteRegDWORD HKCU "${APPS_KEY}" NoRepair 1
FunctionEnd

Function AddToExcel
  ExpandEnvStrings $1 "%USERPROFILE%"
  CreateDirectory "$1\${CONFIG_FOLDER}"
  ClearErrors
  FileOpen $0 "$1\${CONFIG}" w
  FileWriteUTF16LE /BOM $0 `${CONFIG_TEXT}`
  FileClose $0
  ${If} ${Errors}
    !insertmacro STOP ${FAILED} "Cannot write $1\${CONFIG}."
  ${EndIf}
  SetOutPath "$APPDATA\${ADDIN_FOLDER}"
  File "${ADDIN_SOURCE}"
FunctionEnd

Function AddToStartMenu
  SetOutPath $INSTDIR
  CreateDirectory "${START_MENU}"
  CreateShortcut "${START_MENU}\xladdin examples.lnk" "$INSTDIR\examples"
  CreateShortcut "${START_MENU}\xladdin doctor.lnk" "$SYSDIR\cmd.exe" \
    '/K ""$INSTDIR\xladdin.cmd" doctor"'
FunctionEnd

Section
  Call WaitUntilUnused
  Call CheckFolder
  ReadRegStr $0 HKCU "${APPS_KEY}" InstallLocation
  Push $0
  Call RemoveEarlier
  Push $INSTDIR
  Call RemoveEarlier

  ; The uninstaller comes first, so that an interrupted install can be removed or run again.
  SetOutPath $INSTDIR
  WriteUninstaller "$INSTDIR\${UNINSTALLER}"
  Call AddToApps
  File /r "${PROGRAM_SOURCE}/*"
  SetOutPath "$INSTDIR\examples"
  !insertmacro EACH_EXAMPLE ADD_EXAMPLE
  Call AddToExcel
  Call AddToStartMenu
SectionEnd

; Leaves the add-in alone if `xladdin install` has since given it another Python.
Function un.RemoveFromExcel
  ExpandEnvStrings $1 "%USERPROFILE%"
  FileOpen $0 "$1\${CONFIG}" r
  FileReadUTF16LE $0 $2
  FileClose $0
  ${If} $2 == `${CONFIG_TEXT}`
  ${OrIfNot} ${FileExists} "$1\${CONFIG}"
    Delete "$APPDATA\${ADDIN}"
    Delete "$1\${CONFIG}"
    RMDir "$1\${CONFIG_FOLDER}"
  ${EndIf}
FunctionEnd

Section Uninstall
  Call un.WaitUntilUnused
  Call un.RemoveFromExcel
  ClearErrors
  !insertmacro REMOVE_FILES
  ${If} ${Errors}
    !insertmacro STOP ${FAILED} "A file in $INSTDIR is in use. Restart Windows and try again."
  ${EndIf}
  !insertmacro REMOVE_FOLDERS
  !insertmacro EACH_EXAMPLE REMOVE_EXAMPLE
  RMDir "$INSTDIR\examples"

  ReadRegStr $0 HKCU "${APPS_KEY}" InstallLocation
  ${If} $0 == $INSTDIR
    Delete "${START_MENU}\xladdin examples.lnk"
    Delete "${START_MENU}\xladdin doctor.lnk"
    RMDir "${START_MENU}"
    DeleteRegKey HKCU "${APPS_KEY}"
  ${EndIf}
  Delete "$INSTDIR\${UNINSTALLER}"
  RMDir $INSTDIR
SectionEnd
