' All that the add-in offers to formulas and buttons. Every other module is private, so that no
' name clashes with another add-in's.
Option Explicit

@@wrappers

Public Sub VALUE_STORAGE()
    XladdinValueStorage
End Sub

Public Sub CHECK_INPUTS()
    XladdinCheckInputs
End Sub
