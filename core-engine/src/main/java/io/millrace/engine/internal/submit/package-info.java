/** How the launcher gets an engine on a cluster without linking to the cluster's classes. */
@NullMarked
package io.millrace.engine.internal.submit;

import org.jspecify.annotations.NullMarked;
