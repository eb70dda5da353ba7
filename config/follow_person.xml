<!--
  Follows the poses on goal_update, and stops short of them. It never ends by itself.
  A failed plan leaves the last path in use, and a failed drive is tried again.
-->
<root BTCPP_format="4" main_tree_to_execute="FollowPerson">
  <BehaviorTree ID="FollowPerson">
    <KeepRunningUntilFailure>
      <Fallback>
        <PipelineSequence>
          <RateController hz="2.0">
            <ForceSuccess>
              <Sequence>
                <GoalUpdater input_goal="{goal}" output_goal="{person}">
                  <ComputePathToPose goal="{person}" path="{whole_path}"/>
                </GoalUpdater>
                <!-- Metres from the robot's centre to the person's. -->
                <TruncatePath distance="1.2" input_path="{whole_path}" output_path="{path}"/>
              </Sequence>
            </ForceSuccess>
          </RateController>
          <FollowPath path="{path}"/>
        </PipelineSequence>
        <ForceSuccess>
          <Wait wait_duration="1"/>
        </ForceSuccess>
      </Fallback>
    </KeepRunningUntilFailure>
  </BehaviorTree>
</root>
