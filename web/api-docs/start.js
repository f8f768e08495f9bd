window.SwaggerUIBundle({
  dom_id: '#reference',
  url: 'openapi.json',
  deepLinking: true,
  // Left alone, it would send the document's address to an outside validator.
  validatorUrl: null,
});
