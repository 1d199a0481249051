/** The HTTP routes for live queries, which use a job through its public API. */
@NullMarked
package io.millrace.runner.internal.state;

import org.jspecify.annotations.NullMarked;
