/** An HTTP server: its routes, and who may call them. Errors are answered as JSON. */
@NullMarked
package io.millrace.runner.internal.http;

import org.jspecify.annotations.NullMarked;
