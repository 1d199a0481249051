/**
 * The bundled jobs. Each uses the public API alone, with no tuning. Their names and parameters are
 * stable, but these classes are no API.
 */
@NullMarked
package io.millrace.examples;

import org.jspecify.annotations.NullMarked;
