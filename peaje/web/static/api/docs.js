"use strict";

const reference = document.getElementById("reference");
// With no validator, the schema is sent to no other host.
SwaggerUIBundle({ domNode: reference, url: reference.dataset.schema, deepLinking: true, validatorUrl: null });
