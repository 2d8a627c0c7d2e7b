<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xladdinTab" label="xladdin">
        <group id="xladdinValuation" label="Valuation">
          <button id="xladdinNextDay" label="Next day" size="large" imageMso="DateAndTimeInsert" onAction="XladdinOnNextDay"
                  supertip="Saves the snapshot, points Compare with at it, moves the valuation date on and adds the nominated flows to the ledger. It asks first."/>
          <button id="xladdinValue" label="Value storage" size="large" imageMso="CalculateNow" onAction="XladdinOnValue"
                  supertip="Values this workbook's input tables and rewrites its result sheets."/>
          <button id="xladdinCancel" label="Cancel" size="large" imageMso="CancelRequest" onAction="XladdinOnCancel"
                  supertip="Stops the valuation that is running. The last results stay, marked as stale."/>
          <button id="xladdinSnapshot" label="Save snapshot" size="large" imageMso="FileSaveAs" onAction="XladdinOnSnapshot"
                  supertip="Saves the inputs and their results in one file, from which risk control can reproduce them."/>
        </group>
        <group id="xladdinInputs" label="Inputs">
          <button id="xladdinNew" label="New storage" size="large" imageMso="FileNew" onAction="XladdinOnNew"
                  supertip="Makes a workbook with every input table, ready to fill in."/>
          <button id="xladdinCheck" label="Check inputs" size="large" imageMso="DataValidation" onAction="XladdinOnCheck"
                  supertip="Lists every problem in the inputs, each with its cell, without valuing."/>
        </group>
        <group id="xladdinSupport" label="Support">
          <button id="xladdinHelp" label="Help" imageMso="Help" onAction="XladdinOnHelp"
                  supertip="Shows the buttons, functions, terms and result tables."/>
          <button id="xladdinDiagnostics" label="Diagnostics" imageMso="ErrorChecking" onAction="XladdinOnDiagnostics"
                  supertip="Checks the installation and says how to mend it."/>
          <button id="xladdinRepair" label="Repair links" imageMso="FileLinksToFiles" onAction="XladdinOnRepair"
                  supertip="Mends formulas that show the path of the add-in on another PC."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
