/** Measures live queries over HTTP, and what they cost the job that answers them. */
@NullMarked
package io.millrace.benchmarks.queries;

import org.jspecify.annotations.NullMarked;
