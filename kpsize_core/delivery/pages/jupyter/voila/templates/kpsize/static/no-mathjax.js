// Formulas reach the page as MathML. Voilà still loads a MathJax, by default from the internet, so it is given this.
(() => {
  const nothing = () => {};
  window.MathJax = { Hub: { Config: nothing, Configured: nothing, Queue: nothing, Register: { StartupHook: nothing } } };
})();
