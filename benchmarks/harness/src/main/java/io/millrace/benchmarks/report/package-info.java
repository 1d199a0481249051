/** Turns measurements into Markdown and SVG. It touches no process and no broker. */
@NullMarked
package io.millrace.benchmarks.report;

import org.jspecify.annotations.NullMarked;
