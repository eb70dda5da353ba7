<!--
  Follows the poses on goal_update, and stops short of them. It never ends by itself.
  A failed plan leaves the last path in use, and a failed drive is tried again.
  Planner and controller are chosen as in Nav2's own trees. If that fails, the only one that is
  loaded is asked, whatever its name.
-->
<root BTCPP_format="4" main_tree_to_execute="FollowPerson">
  <BehaviorTree ID="FollowPerson">
    <KeepRunningUntilFailure>
      <Fallback>
        <PipelineSequence>
          <PlannerSelector selected_planner="{planner}" default_planner="GridBased" topic_name="planner_selector"/>
          <ControllerSelector selected_controller="{controller}" default_controller="FollowPath" topic_name="controller_selector"/>
          <RateController hz="2.0">
            <ForceSuccess>
              <Sequence>
                <GoalUpdater input_goal="{goal}" output_goal="{person}">
                  <Fallback>
                    <ComputePathToPose goal="{person}" path="{whole_path}" planner_id="{planner}"/>
                    <ComputePathToPose goal="{person}" path="{whole_path}"/>
                  </Fallback>
                </GoalUpdater>
                <!-- Metres from the robot's centre to the person's. -->
                <TruncatePath distance="1.2" input_path="{whole_path}" output_path="{path}"/>
              </Sequence>
            </ForceSuccess>
          </RateController>
          <Fallback>
            <FollowPath path="{path}" controller_id="{controller}"/>
            <FollowPath path="{path}"/>
          </Fallback>
        </PipelineSequence>
        <ForceSuccess>
          <Wait wait_duration="1"/>
        </ForceSuccess>
      </Fallback>
    </KeepRunningUntilFailure>
  </BehaviorTree>
</root>
