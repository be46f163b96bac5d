"""The European Central Bank's reference rates for the euro."""
