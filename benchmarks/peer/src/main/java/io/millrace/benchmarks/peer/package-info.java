/** What every peer's jobs are given, so that they differ only in the engine. */
@NullMarked
package io.millrace.benchmarks.peer;

import org.jspecify.annotations.NullMarked;
