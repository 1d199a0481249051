/** What the launcher hands to a job, and the entry point of a program over datasets. */
@NullMarked
package io.millrace.launch;

import org.jspecify.annotations.NullMarked;
